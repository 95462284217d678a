"""A study's design basis, which a map's points do without."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from stormpeak.design.basis.design_basis import basis_with_sets
from stormpeak.messages import Progress
from stormpeak.models.draws import Fitted
from stormpeak.study.results import Results

R = TypeVar("R", bound=Results)


def with_design_basis(
    study: R,
    fitted: Fitted,
    associate: Sequence[str] | None,
    progress: Progress,
    other_circle: bool = True,
) -> R:
    """The study with the basis of its design values, which came from `fitted`.

    Without columns to `associate`, they are those that the study has already.
    """
    design, how = study.design, study.reproduction
    columns = tuple(how.options.get("associate", ()) if associate is None else associate)
    progress("The design basis", 0, 1)
    known = study.return_levels if fitted is study.posterior else None
    depth = how.options.get("depth")
    basis = basis_with_sets(
        fitted, design.options, depth, columns, design.sets, known, other_circle
    )
    progress("The design basis", 1, 1)
    how = replace(how, options=how.options | ({"associate": columns} if columns else {}))
    return replace(study, design_basis=basis, reproduction=how)
