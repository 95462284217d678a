"""Other design values from a finished study, with no new sampling."""

from dataclasses import replace
from typing import TypeVar

from stormpeak.design.options import DesignOptions
from stormpeak.design.values import DesignValues, design_values
from stormpeak.inference.frequentist.estimate import fit
from stormpeak.messages import Progress, require_choice
from stormpeak.models.draws import Fitted
from stormpeak.models.model import Model
from stormpeak.study.design_basis import with_design_basis
from stormpeak.study.prediction import is_constant
from stormpeak.study.results import Results

R = TypeVar("R", bound=Results)


def chosen_fit(study: Results, use: str) -> Fitted:
    """The study's "posterior", its "constant" model, or its "mle"."""
    fits: dict[str, Fitted] = {
        "posterior": study.posterior,
        "constant": study.constant_prediction,
        "mle": study.estimate,
    }
    require_choice("The fit to use", use, fits)
    return fits[use]


def redesigned(
    study: R, options: DesignOptions, use: str, progress: Progress, *, other_circle: bool
) -> tuple[R, DesignValues | None]:
    """The study with the new design values; and the constant model's, if the fit is richer.

    `other_circle` is as for `basis_with_sets`.
    """
    fitted, constant = chosen_fit(study, use), None
    study = replace(study, design=design_values(fitted, options, progress=progress))
    if not is_constant(fitted):
        plain = fit(Model(), study.peaks) if use == "mle" else study.constant_prediction
        constant = design_values(plain, replace(options, turn=None, days=None))
    if list(options.periods) != study.periods:
        study = study.for_periods(options.periods)
    return with_design_basis(study, fitted, None, progress, other_circle), constant
