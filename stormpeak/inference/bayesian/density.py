"""The posterior density of a model, in coordinates where it is close to a standard normal."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import minimize

from stormpeak.arrays import Floats, plain
from stormpeak.models.basis import Basis
from stormpeak.models.default_priors import PriorBlock, prior_blocks
from stormpeak.models.kernel.log_posterior import evaluate
from stormpeak.models.kernel.packing import pack

_NONE = np.empty(0)


def kernel_prior(block: PriorBlock) -> tuple[float, ...] | None:
    """A prior as the kernel takes it, or None if only PyMC can express it."""
    given = dict(block.prior.parameters)
    nu = {"Normal": np.inf, "StudentT": given.pop("nu", 0)}.get(block.prior.name, 0)
    if nu <= 0 or given.keys() - {"mu", "sigma"}:
        return None
    return block.start, block.size, given.get("mu", 0.0), given.get("sigma", 1.0), nu


@dataclass(frozen=True, eq=False)
class Density:
    """The prior times each peak's likelihood raised to its weight.

    The point `z` stands for the kernel's free coordinates `centre + factor @ z`.
    """

    basis: Basis
    weights: Floats
    centre: Floats
    factor: Floats

    @classmethod
    def of(cls, basis: Basis) -> Density:
        """The density in which every peak counts once, centred on its mode."""
        rows, mean_excess = basis.fitted, basis.excess.mean()
        centre = np.zeros(basis.model.size)
        centre[rows.shape.shape[1]] = np.log(mean_excess)
        sizes = np.sqrt(np.square(np.hstack([rows.shape, rows.scale])).sum(axis=0))
        if rows.link == "identity":
            sizes[rows.shape.shape[1] + 1 :] /= mean_excess
        factor = np.diag(1 / np.maximum(sizes, 1e-3 * sizes.max()))
        return cls(basis, np.ones(len(basis.peaks)), centre, factor).standardised()

    @cached_property
    def problem(self) -> Floats:
        """The density as the kernel takes it. Identical peaks are merged."""
        basis, rows = self.basis, self.basis.fitted
        counted = np.flatnonzero(self.weights > 0)
        table = np.column_stack([basis.excess, rows.shape, rows.scale])[counted]
        keys = np.ascontiguousarray(table).view(f"V{table[0].nbytes}").ravel()
        _, first, alike = np.unique(keys, return_index=True, return_inverse=True)
        kept = counted[first]
        identity = rows.link == "identity"
        return pack(
            excess=basis.excess[kept],
            weights=np.bincount(alike, self.weights[counted]).astype(float),
            shape_rows=rows.shape[kept],
            scale_rows=rows.scale[kept],
            guards=basis.guards("scale") if identity else [],
            identity=identity,
            priors=np.array([kernel_prior(block) for block in prior_blocks(basis)], dtype=float),
            centre=self.centre,
            factor=self.factor,
        )

    def __call__(self, point: Floats) -> tuple[float, Floats]:
        """The log density, up to a constant, and its gradient."""
        gradient = np.empty(self.centre.size)
        value = evaluate(self.problem, plain(point), np.empty_like(gradient), gradient)
        return value, gradient

    def coefficients(self, point: Floats) -> Floats:
        """The model's coefficients at a point."""
        out = np.empty(self.centre.size)
        evaluate(self.problem, plain(point), out, _NONE)
        return out

    @property
    def mode(self) -> Floats:
        """The coefficients at the centre."""
        return self.coefficients(np.zeros(self.centre.size))

    def weighted(self, weights: Floats) -> Density:
        """The same model with other weights, centred on its own mode."""
        widening = np.sqrt(self.weights.sum() / weights.sum())
        return replace(self, weights=weights, factor=self.factor * widening).standardised()

    def standardised(self) -> Density:
        """Move the centre to the mode, and fit the factor to the curvature there."""

        def cost(point: Floats) -> tuple[float, Floats]:
            value, gradient = self(point)
            usable = np.isfinite(value) and np.isfinite(gradient).all()
            return (-value, -gradient) if usable else (1e300, np.zeros_like(point))

        size = self.centre.size
        mode = minimize(cost, np.zeros(size), jac=True, method="L-BFGS-B", tol=1e-10).x
        axes = np.eye(size)
        for _ in range(3):
            # Differences a standard deviation wide reach across the kinks of the bound.
            slopes = np.array([cost(mode + step)[1] - cost(mode - step)[1] for step in axes.T])
            curvature = slopes @ axes / 2
            sizes, turn = np.linalg.eigh((curvature + curvature.T) / 2)
            axes = axes @ (turn / np.sqrt(np.maximum(np.abs(sizes), 0.04))) @ turn.T
        return replace(self, centre=self.centre + self.factor @ mode, factor=self.factor @ axes)
