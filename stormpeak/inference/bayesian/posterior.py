"""The posterior of one model."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from stormpeak.inference.bayesian import compat
from stormpeak.inference.bayesian.diagnostics import Diagnostics
from stormpeak.inference.bayesian.nuts import MOST_DRAWS, STATISTICS, Chains, Sampler
from stormpeak.inference.bayesian.replicates import arviz_groups
from stormpeak.inference.bayesian.summaries import Summarised, summarised
from stormpeak.inference.frequentist.estimate import inflations
from stormpeak.messages import InputError, Notice, merged
from stormpeak.models.basis import Basis
from stormpeak.models.default_priors import coefficient_names
from stormpeak.models.draws import Draws
from stormpeak.models.likelihood import scores
from stormpeak.models.model import Model
from stormpeak.storms.exceedances import Exceedances

# A run that diverges is made again with smaller steps.
ACCEPTANCES = (0.85, 0.95, 0.99, 0.998)
CHAINS = ("chain", "draw")


@dataclass(frozen=True, eq=False, repr=False)
class Posterior(Summarised):
    """Draws from the posterior of a model.

    Attributes
    ----------
    draws
        On `(chain, draw)`: each coefficient, the constant `scale` in metres, and any variable
        that the user added to the PyMC model.
    statistics
        The sampler's own, under ArviZ's names.
    power
        The power of the likelihood: below 1 for dependent sites.
    adjusted
        False where pooled sites were taken to be independent on request.
    """

    basis: Basis
    draws: xr.Dataset
    statistics: xr.Dataset
    diagnostics: Diagnostics
    seed: int
    power: float = 1.0
    adjusted: bool = True

    def _shown(self) -> tuple[str, pd.DataFrame]:
        names, (part,) = coefficient_names(self.model), self.parts
        table = summarised(part.coefficients, {"coefficient": list(names)}, "")
        squared = ", squared" * self.basis.height_scale.squared
        heading = f"Posterior ({self.model}) of {self.peaks}{squared}: {len(part)} draws"
        return heading, table.to_dataframe()

    @property
    def model(self) -> Model:
        """The model that was sampled."""
        return self.basis.model

    @property
    def peaks(self) -> Exceedances:
        """The data."""
        return self.basis.peaks

    @property
    def effective_sites(self) -> float:
        """The number of independent sites that the pool is worth."""
        return self.power * self.peaks.storms.sites

    @cached_property
    def parts(self) -> tuple[Draws, ...]:
        """The draws as predictions take them."""
        columns = [self.draws[name].values.ravel() for name in coefficient_names(self.model)]
        return (Draws(self.basis, np.column_stack(columns), "posterior", self.seed),)

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """What bears on any number that comes from this posterior."""
        unadjusted = Notice(
            "sites-taken-as-independent",
            "The posterior treats the pooled sites as independent. Neighbouring sites share "
            "their storms, so its intervals are too narrow: use it for comparison only.",
        )
        return merged(
            self.basis.warnings,
            self.diagnostics.warnings(str(self.model)),
            () if self.adjusted else (unadjusted,),
        )

    def to_arviz(
        self,
        *,
        log_likelihood: bool = False,
        prior_predictive: bool = False,
        posterior_predictive: bool = False,
    ) -> Any:
        """Standard ArviZ data: `InferenceData` under ArviZ 0.x and a `DataTree` under 1.x.

        The log likelihood is each peak's own, without the power. Predictive draws are of the
        `excess` over the threshold; they leave out the dependence between sites.
        """
        extra = arviz_groups(
            self.parts[0],
            self.draws.sizes["chain"],
            log_likelihood=log_likelihood,
            prior_predictive=prior_predictive,
            posterior_predictive=posterior_predictive,
        )
        sampled = {"posterior": self.draws, "sample_stats": self.statistics}
        return compat.inference_data({k: v.copy(deep=True) for k, v in sampled.items()} | extra)


def sample(
    model: Model,
    peaks: Exceedances,
    *,
    seed: int = 0,
    draws: int = 1000,
    chains: int = 4,
    cores: int | None = None,
    adjust: bool = True,
    graph: Any = None,
) -> Posterior:
    """Sample the posterior of a model with NUTS.

    Parameters
    ----------
    draws, chains, cores
        The draws kept from each chain, and the most chains run at once. The numbers do not
        depend on `cores`.
    adjust
        Raise the likelihood of pooled sites to the power that allows for their dependence.
    graph
        The `pymc_model` of the same model and peaks, after you have added to it.

    Examples
    --------
    >>> import stormpeak as sp
    >>> peaks = sp.find_storms(sp.example(), level=4).above(6.05)
    >>> round(sp.sample(sp.Model(), peaks).return_level(100)["median"].item())
    13
    """
    basis = Basis(model, peaks)
    if graph is not None:
        _require_same_problem(graph, basis)
    return sample_with(Sampler(basis, graph), Chains(seed, chains, draws, cores), adjust=adjust)


def pymc_model(model: Model, peaks: Exceedances, *, boundary_free: bool = True) -> Any:
    """The model as a `pm.Model`, to inspect, extend or sample yourself.

    Its data `weights` hold the power of the likelihood. With `boundary_free=False` the scale's
    constant is an ordinary variable: that graph suits `pm.sample_prior_predictive`, but NUTS
    diverges on it.
    """
    compat.arviz()
    from stormpeak.models.graph import build

    basis = Basis(model, peaks)
    return build(basis, _power(Sampler(basis)), boundary_free=boundary_free)


def sample_with(
    sampler: Sampler, sampling: Chains, *, adjust: bool = True, persist: bool = False
) -> Posterior:
    """Sample, and again with smaller steps or longer chains while the diagnostics are poor.

    Only a divergence repeats a deliberately short run, unless it is to `persist`.
    """
    basis = sampler.basis
    power = _power(sampler) if adjust else 1.0
    weights = np.full(len(basis.peaks), power)
    thinning = 1
    for acceptance in ACCEPTANCES:
        arrays = sampler.run(
            weights, replace(sampling, draws=sampling.draws * thinning), acceptance
        )
        divergences = int(arrays["diverging"].sum())
        arrays = {name: values[:, ::thinning] for name, values in arrays.items()}
        diagnostics = Diagnostics.of(arrays["coefficients"], divergences)
        slow = (persist or sampling.is_full) and bool(
            replace(diagnostics, divergences=0).warnings("")
        )
        if not divergences and not slow:
            break
        thinning = min(3, MOST_DRAWS // (sampling.draws * sampling.chains)) if slow else thinning
    coords = {"chain": np.arange(sampling.chains), "draw": np.arange(sampling.draws)}
    statistics = {name: (CHAINS, arrays.pop(name)) for name in STATISTICS.values()}
    names = coefficient_names(basis.model)
    variables = dict(zip(names, np.moveaxis(arrays.pop("coefficients"), 2, 0), strict=True))
    if "scale" not in variables:
        variables["scale"] = np.exp(variables["log_scale"])
    variables |= {k: v for k, v in arrays.items() if k not in variables and not k.endswith("__")}
    labelled = {k: ((*CHAINS, f"{k}_dim_0")[: v.ndim], v) for k, v in variables.items()}
    return Posterior(
        basis,
        xr.Dataset(labelled, coords),
        xr.Dataset(statistics, coords),
        diagnostics,
        sampling.seed,
        power,
        adjusted=adjust or basis.peaks.storms.sites == 1,
    )


def _power(sampler: Sampler) -> float:
    """One over the mean of the `inflations` at the mode (Ribatet, Cooley and Davison 2012).

    Noise can put that above 1 for independent sites, so it is capped there.
    """
    basis = sampler.basis
    if basis.peaks.storms.sites == 1:
        return 1.0
    return min(1.0, 1 / float(inflations(basis, scores(basis, sampler.density.mode)).mean()))


def _require_same_problem(graph: Any, basis: Basis) -> None:
    names = getattr(graph, "coords", {}).get("coefficient")
    if names is None or tuple(names) != coefficient_names(basis.model):
        raise InputError("The graph must be the pymc_model of this same model.")
    if not np.array_equal(graph.rvs_to_values[graph["excess"]].data, basis.peaks.excess):
        raise InputError("The graph must be the pymc_model of these same peaks.")
