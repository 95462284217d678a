"""Sample a model with nutpie's NUTS: on the fused kernel where it can, else on the PyMC graph."""

import os
import warnings
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from stormpeak.arrays import Floats
from stormpeak.inference.bayesian import compat
from stormpeak.inference.bayesian.density import Density, kernel_prior
from stormpeak.messages import InputError, require_seed, require_whole
from stormpeak.models.basis import Basis
from stormpeak.models.default_priors import prior_blocks
from stormpeak.models.kernel.callbacks import callbacks
from stormpeak.models.model import Model
from stormpeak.spelling import option

# nutpie's statistics, and what ArviZ calls them.
STATISTICS = {
    "diverging": "diverging",
    "energy": "energy",
    "logp": "lp",
    "depth": "tree_depth",
    "n_steps": "n_steps",
    "step_size": "step_size",
}
# The kernel's density arrives standardised, so it leaves little for warm-up to learn.
KERNEL_WARM_UP = 200
GRAPH_WARM_UP = 1000
FEWEST_DRAWS = 20
# Every draw is kept in memory and in the saved study. The limit is over all the chains.
MOST_DRAWS, MOST_CHAINS, MOST_CORES = 1_000_000, 256, 100_000


@dataclass(frozen=True)
class Chains:
    """How much to sample. The draws depend on the seed, and not on the number of cores."""

    seed: int = 0
    chains: int = 4
    draws: int = 1000
    cores: int | None = None

    def __post_init__(self) -> None:
        require_seed(self.seed)
        require_whole(option("--chains"), self.chains, 1, MOST_CHAINS)
        require_whole(option("--draws"), self.draws, FEWEST_DRAWS, MOST_DRAWS)
        if self.draws * self.chains > MOST_DRAWS:
            raise InputError(
                f"{option('--draws')} times {option('--chains')} may be at most {MOST_DRAWS:,}; "
                f"got {self.draws * self.chains:,}."
            )
        if self.cores is not None:
            require_whole("`cores`", self.cores, 1, MOST_CORES)

    @property
    def is_full(self) -> bool:
        """Whether the run is long enough to be held to the targets of the diagnostics."""
        return self.draws * self.chains >= 4000

    def branch(self, *key: int) -> "Chains":
        """The same with an independent seed."""
        state = np.random.SeedSequence(self.seed, spawn_key=key).generate_state(1)
        return replace(self, seed=int(state[0]))


@dataclass(frozen=True, eq=False)
class Sampler:
    """One model on one set of peaks, ready to be sampled under any weights on the peaks."""

    basis: Basis
    graph: Any = None

    @cached_property
    def fused(self) -> bool:
        """Whether the kernel can express the priors."""
        return self.graph is None and all(map(kernel_prior, prior_blocks(self.basis)))

    @cached_property
    def density(self) -> Density:
        """The unweighted density; under the default priors where the kernel lacks the model's."""
        model = self.basis.model
        stand_in = replace(self.basis, model=Model(model.shape, model.scale, model.link))
        return Density.of(self.basis if self.fused else stand_in)

    @cached_property
    def _compiled_graph(self) -> Any:
        compat.arviz()
        import nutpie

        from stormpeak.models.graph import build

        with warnings.catch_warnings():
            # PyTensor's remarks on its own linking and caching are nothing a user can act on.
            warnings.simplefilter("ignore")
            return nutpie.compile_pymc_model(self.graph or build(self.basis))

    def run(self, weights: Floats, sampling: Chains, acceptance: float) -> dict[str, np.ndarray]:
        """The model's variables and the sampler's statistics, by `[chain, draw, ...]`."""
        if not self.fused:
            compiled = self._compiled_graph.with_data(weights=weights)
            return _run(compiled, sampling, GRAPH_WARM_UP, acceptance)
        density = self.density if np.all(weights == 1) else self.density.weighted(weights)
        size = density.centre.size

        def start(seed: int) -> Floats:
            return np.random.default_rng(seed).uniform(-2, 2, size)

        compiled = compat.nutpie_model(callbacks(), density.problem, size, start)
        return _run(compiled, sampling, KERNEL_WARM_UP, acceptance)


def _run(compiled: Any, sampling: Chains, warm_up: int, acceptance: float) -> dict[str, np.ndarray]:
    import nutpie

    try:
        raw = nutpie.sample(
            compiled,
            draws=int(sampling.draws),
            tune=warm_up,
            chains=int(sampling.chains),
            cores=min(sampling.chains, sampling.cores or os.cpu_count() or 1),
            seed=int(sampling.seed),
            target_accept=acceptance,
            progress_bar=False,
            return_raw_trace=True,
        )
    except RuntimeError as error:
        raise InputError(
            "The sampler could not start. Check that the priors allow values that fit the "
            f"peaks. nutpie says: {str(error).splitlines()[0]}"
        ) from error
    values, statistics = raw.get_arrow_trace()
    if [batch.num_rows for batch in values] != [warm_up + sampling.draws] * sampling.chains:
        # nutpie answers Ctrl-C with the draws that it has so far.
        raise KeyboardInterrupt
    variables = {name: _column(values, name, sampling.draws) for name in values[0].column_names}
    return variables | {
        new: _column(statistics, old, sampling.draws) for old, new in STATISTICS.items()
    }


def _column(batches: list[Any], name: str, draws: int) -> np.ndarray:
    import pyarrow

    columns = [pyarrow.array(batch.column(name))[-draws:] for batch in batches]
    if hasattr(columns[0], "flatten"):
        columns = [column.flatten() for column in columns]
        return np.stack([column.to_numpy(False).reshape(draws, -1) for column in columns])
    return np.stack([column.to_numpy(False) for column in columns])
