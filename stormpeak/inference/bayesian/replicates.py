"""Prior draws, replicated excesses and pointwise log likelihoods."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from stormpeak.arrays import Floats
from stormpeak.inference.bayesian import compat
from stormpeak.inference.bayesian.density import kernel_prior
from stormpeak.messages import InputError
from stormpeak.models import gpd
from stormpeak.models.basis import Basis, Rows
from stormpeak.models.default_priors import PriorBlock, coefficient_names, prior_blocks
from stormpeak.models.draws import Draws

PRIOR_DRAWS = 1000
MOST_ROUNDS = 200


def prior_draws(basis: Basis, count: int, seed: int) -> Draws:
    """Draws from the priors as stated, with no bound from the data.

    Under the identity link only those whose scale is positive everywhere are kept.
    """
    rng = np.random.default_rng([seed, 2])
    kept = np.empty((0, basis.model.size))
    for _ in range(MOST_ROUNDS):
        drawn = np.hstack([_from_prior(block, count, rng) for block in prior_blocks(basis)])
        if basis.model.link == "identity":
            constant = basis.fitted.shape.shape[1]
            drawn[:, constant] = np.exp(drawn[:, constant])
            drawn = drawn[basis.least("scale", drawn) > 0]
        kept = np.vstack([kept, drawn])
        if len(kept) >= count:
            return Draws(basis, kept[:count], "prior", seed)
    raise InputError("The priors hardly ever give a positive scale. Narrow those of its terms.")


def replicate(rows: Rows, coefficients: Floats, rng: np.random.Generator) -> Floats:
    """An excess for each draw and row."""
    shape, scale = rows.parameters(coefficients)
    return gpd.inverse_survival(1 - rng.random(shape.shape), shape, scale)


def arviz_groups(
    draws: Draws,
    chains: int,
    *,
    log_likelihood: bool,
    prior_predictive: bool,
    posterior_predictive: bool,
) -> dict[str, xr.Dataset]:
    """The ArviZ groups that hold the data, and those asked for."""
    basis, seed = draws.basis, draws.seed
    peaks, rows, rng = basis.peaks, basis.fitted, np.random.default_rng([seed, 3])
    where = {"peak": np.arange(len(peaks))}
    about = {"storm": peaks.storm, "site": peaks.site, "threshold": peaks.thresholds}
    groups = {
        "observed_data": xr.Dataset({"excess": ("peak", basis.excess, {"units": "m"})}, where),
        "constant_data": xr.Dataset({k: ("peak", v) for k, v in about.items()}, where),
    }
    if log_likelihood:
        pointwise = gpd.log_density(basis.excess, *rows.parameters(draws.coefficients))
        groups["log_likelihood"] = _by_chain({"excess": pointwise}, chains)
    if posterior_predictive:
        excess = replicate(rows, draws.coefficients, rng)
        groups["posterior_predictive"] = _by_chain({"excess": excess}, chains)
    if prior_predictive:
        prior = prior_draws(basis, PRIOR_DRAWS, seed).coefficients
        named = dict(zip(coefficient_names(basis.model), prior.T, strict=True))
        if "scale" not in named:
            named["scale"] = np.exp(named["log_scale"])
        groups["prior"] = _by_chain(named, 1)
        groups["prior_predictive"] = _by_chain({"excess": replicate(rows, prior, rng)}, 1)
    return groups


def _by_chain(variables: Mapping[str, Floats], chains: int) -> xr.Dataset:
    split = {k: v.reshape(chains, -1, *v.shape[1:]) for k, v in variables.items()}
    data = xr.Dataset({k: (("chain", "draw", "peak")[: v.ndim], v) for k, v in split.items()})
    return data.assign_coords({name: np.arange(size) for name, size in data.sizes.items()})


def _from_prior(block: PriorBlock, count: int, rng: np.random.Generator) -> Floats:
    simple = kernel_prior(block)
    if simple is None:
        compat.arviz()
        from stormpeak.models import graph

        return graph.prior_draws(block, count, rng)
    _, _, mu, sigma, nu = simple
    spread = 1.0 if np.isinf(nu) else np.sqrt(nu / rng.chisquare(nu, (count, 1)))
    return mu + sigma * spread * rng.standard_normal((count, block.size))
