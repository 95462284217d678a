"""The prior on the shape of each member of the default mix.

reports/real-seas.md and reports/sectors.md have the evidence for its numbers.
"""

from stormpeak.inference.frequentist.estimate import Estimate
from stormpeak.inference.thresholds.ladder import Rung
from stormpeak.models.prior import Prior

# That on heights is wide, and leaves the tail to the record. That on their squares is narrow: it
# stands for the belief that a sea's tail is close to a Weibull one.
ON_HEIGHTS = Prior("Normal", mu=-0.27, sigma=0.255)
ON_SQUARES = Prior("StudentT", nu=4, mu=0.11, sigma=0.1)
# The narrow prior's centre follows the shape of the bulk of the storms by this share.
FOLLOWING = 0.2
# Small storms tend to set too light a tail, so the centre is this much higher on the lowest rung.
# It is as much lower on the highest.
CENTRE_SHIFT = 0.08


def shape_prior(squared: bool, rung: Rung, estimate: Estimate) -> Prior:
    """On one height scale, for the model that was fitted to a rung."""
    prior = ON_SQUARES.shifted(FOLLOWING * rung.heaviness) if squared else ON_HEIGHTS
    return prior.shifted(-CENTRE_SHIFT * rung.position - explained_shape(estimate))


def explained_shape(estimate: Estimate) -> float:
    """How much heavier the tail of all the peaks is than that of each direction.

    The priors are about all storms together, so a model in direction would count this twice.
    Exponential tails whose scales have the relative variance `c` mix into one with the first two
    moments of a GPD of shape `c / (1 + 2 * c)`. Seasons get no such allowance, because values by
    month are exceeded too often on real records as it is.
    """
    basis = estimate.basis
    if "direction" not in basis.model.covariates:
        return 0.0
    rows = basis.along("direction", basis.peaks.covariate("direction"))
    scale = rows.parameters(estimate.coefficients)[1]
    return float(scale.var() / (scale.mean() ** 2 + 2 * scale.var()))
