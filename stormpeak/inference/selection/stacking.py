"""Weights for models, from their left-out predictive densities."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax

from stormpeak.arrays import Floats

LEAST_WEIGHT = 0.01


def stacking_weights(log_density: Floats) -> Floats:
    """The mix with the best left-out score, from `[model, peak]` (Yao et al. 2018)."""
    density = softmax(log_density, axis=0)

    def cost(weights: Floats) -> tuple[float, Floats]:
        # With this penalty the weights sum to 1 at the optimum, so bounds are all it needs.
        mixed = weights @ density + 1e-300
        return weights.sum() - np.log(mixed).mean(), 1 - (density / mixed).mean(axis=1)

    count = len(density)
    options = {"ftol": 1e-15, "gtol": 1e-9}
    start, bounds = np.full(count, 1 / count), [(1e-9, None)] * count
    weights = minimize(cost, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options).x
    weights[weights < LEAST_WEIGHT] = 0
    return weights / weights.sum()
