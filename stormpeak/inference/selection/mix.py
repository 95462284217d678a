"""A weighted mix of posteriors, from different models or thresholds."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from stormpeak.inference.bayesian.diagnostics import Diagnostics
from stormpeak.inference.bayesian.posterior import Posterior
from stormpeak.inference.bayesian.summaries import Summarised
from stormpeak.messages import InputError, Notice, merged
from stormpeak.models.draws import Draws, shares


@dataclass(frozen=True, eq=False, repr=False)
class Mix(Summarised):
    """Posteriors and their weights. Each lends evenly spaced draws in proportion to its weight."""

    members: tuple[Posterior, ...]
    weights: tuple[float, ...]

    def __post_init__(self) -> None:
        weights = np.asarray(self.weights, dtype=float)
        if weights.shape != (len(self.members),) or not (np.all(weights >= 0) and weights.any()):
            raise InputError("Give each posterior of a mix a weight of 0 or more, not all 0.")
        if any(member.peaks.storms is not self.members[0].peaks.storms for member in self.members):
            raise InputError("The posteriors of a mix must come from the same storms.")
        kept = np.flatnonzero(weights)
        object.__setattr__(self, "members", tuple(self.members[index] for index in kept))
        object.__setattr__(self, "weights", tuple((weights[kept] / weights.sum()).tolist()))

    def __str__(self) -> str:
        by_model: dict[str, float] = {}
        for member, weight in zip(self.members, self.weights, strict=True):
            by_model[str(member.model)] = by_model.get(str(member.model), 0) + weight
        if len(by_model) == 1:
            return next(iter(by_model))
        ranked = sorted(by_model.items(), key=lambda item: -item[1])
        return "; ".join(f"{weight:.0%} {model}" for model, weight in ranked)

    def _shown(self) -> tuple[str, pd.DataFrame]:
        columns = {"weight": self.weights, "peaks": [len(member.peaks) for member in self.members]}
        models = [str(member.model) for member in self.members]
        return "A mix of posteriors", pd.DataFrame(columns, models)

    @cached_property
    def parts(self) -> tuple[Draws, ...]:
        """The draws as predictions take them."""
        whole = [member.parts[0] for member in self.members]
        # As many draws as the members can lend, and no more than the largest of them has.
        most = min(len(part) / weight for part, weight in zip(whole, self.weights, strict=True))
        counts = shares(self.weights, min(round(most), max(map(len, whole))))
        return tuple(
            part.thinned(count) for part, count in zip(whole, counts, strict=True) if count
        )

    @property
    def diagnostics(self) -> Diagnostics:
        """The worst over the members."""
        return Diagnostics.worst(member.diagnostics for member in self.members)

    @property
    def effective_sites(self) -> float:
        """The number of independent sites that the pool is worth, averaged over the members."""
        return float(np.dot(self.weights, [member.effective_sites for member in self.members]))

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """Those of all the members."""
        return merged(*(member.warnings for member in self.members))
