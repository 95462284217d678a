"""A model as a PyMC graph. `kernel/log_posterior.py` explains the boundary-free form."""

from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from stormpeak.arrays import Floats
from stormpeak.messages import InputError
from stormpeak.models import gpd
from stormpeak.models.basis import Basis
from stormpeak.models.default_priors import PriorBlock, coefficient_names, prior_blocks
from stormpeak.models.kernel.log_posterior import SHARPNESS


def gpd_log_density(excess: Any, shape: Any, scale: Any) -> Any:
    """The GPD's log density as a graph, with a gradient that is exact through shape 0."""
    reduced = excess / scale
    z = shape * reduced
    inside, small = (z > -1) & (scale > 0), pt.abs(z) < 1e-3
    safe = pt.switch(small | ~inside, 1.0, z)
    series = 1 + z * (-1 / 2 + z * (1 / 3 + z * (-1 / 4 + z / 5)))
    ratio = pt.switch(small, series, pt.log1p(safe) / safe)
    return pt.switch(inside, -pt.log(pt.abs(scale)) - (1 + shape) * reduced * ratio, -np.inf)


def build(basis: Basis, power: float = 1.0, *, boundary_free: bool = True) -> Any:
    """The `pm.Model` of a basis, with the likelihood raised to a power."""
    rows, excess = basis.fitted, basis.excess
    split, identity = rows.shape.shape[1], rows.link == "identity"
    coords = {"peak": np.arange(excess.size), "coefficient": coefficient_names(basis.model)}
    blocks = prior_blocks(basis)
    constant = next(block for block in blocks if block.start == split)
    with pm.Model(coords=coords) as graph:
        weights = pm.Data("weights", np.full(excess.size, float(power)), dims="peak")
        # The scale's constant comes later, as it depends on the other coefficients.
        others = pt.concatenate(
            [pt.zeros(1) if b is constant else pt.atleast_1d(_variable(b)) for b in blocks]
        )
        shape, effect = pt.dot(rows.shape, others[:split]), pt.dot(rows.scale, others[split:])
        guards = basis.guards("scale") if identity else []
        positive = sum((-pt.dot(g, others[split:]).min() for g in guards), pt.constant(0.0))
        if boundary_free:
            least = -shape * excess - effect if identity else -shape * excess * pt.exp(-effect)
            bound = pt.maximum(pt.switch(weights > 0, least, 0.0).max(), positive)
            log_scale = _above(bound, constant, float(np.log(excess.mean())))
        else:
            log_scale = _variable(constant)
        level = pm.Deterministic("scale", pt.exp(log_scale))
        scale = level + effect if identity else pt.exp(log_scale + effect)
        coefficients = pt.set_subtensor(others[split], level if identity else log_scale)
        pm.Deterministic("coefficients", coefficients, dims="coefficient")
        if guards and not boundary_free:
            pm.Potential("positive_scale", pt.switch(level > positive, 0.0, -np.inf))
        pm.CustomDist(
            "excess",
            *(shape, scale, weights),
            logp=_weighted_log_density,
            random=_random_excess,
            observed=excess,
            dims="peak",
        )
    return graph


def prior_draws(block: PriorBlock, count: int, rng: np.random.Generator) -> Floats:
    """Draws from one prior, by `[draw, coefficient]`."""
    return pm.draw(_variable(block, named=False), count, random_seed=rng).reshape(count, -1)


def _above(bound: Any, constant: PriorBlock, start: float) -> Any:
    free = pm.Flat("free_scale", initval=start)
    log_bound = pt.log(pt.maximum(bound, 1e-300))
    log_scale = free + pt.softplus(SHARPNESS * (log_bound - free)) / SHARPNESS
    pm.Potential("log_scale_prior", pm.logp(_variable(constant, named=False), log_scale))
    pm.Potential("log_jacobian", SHARPNESS * (free - log_scale))
    return pm.Deterministic("log_scale", log_scale)


def _variable(block: PriorBlock, *, named: bool = True) -> Any:
    family: Any = getattr(pm, block.prior.name, None)
    given: dict[str, Any] = dict(block.prior.parameters)
    if pm.Continuous not in getattr(family, "__mro__", ()):
        raise InputError(
            f"The prior of {block.name}, {block.prior}, is not a continuous PyMC distribution. "
            "Use one such as Normal, StudentT, TruncatedNormal or Uniform."
        )
    try:
        if not np.isfinite(pm.draw(family.dist(**given), random_seed=0)):
            raise ValueError("it gives no finite value")
    except (TypeError, ValueError, NotImplementedError) as error:
        reason = str(error).splitlines()[0]
        raise InputError(f"PyMC refuses {block.prior} for {block.name}: {reason}") from error
    if block.size > 1 and family is pm.StudentT:
        mu, spread = np.full(block.size, given.get("mu", 0.0)), given.get("sigma", 1.0)
        family = pm.MvStudentT
        given = {"nu": given["nu"], "mu": mu, "scale": spread**2 * np.eye(block.size)}
    elif block.size > 1:
        given["shape"] = block.size
    return family(block.name, **given) if named else family.dist(**given)


def _weighted_log_density(excess: Any, shape: Any, scale: Any, weights: Any) -> Any:
    # A peak of weight 0 is left out, and so may lie beyond the endpoint.
    return weights * gpd_log_density(pt.switch(weights > 0, excess, 0.0), shape, scale)


def _random_excess(
    shape: Floats, scale: Floats, weights: Floats, rng: Any = None, size: Any = None
) -> Floats:
    return gpd.inverse_survival(1 - rng.random(size), shape, np.where(scale > 0, scale, np.nan))
