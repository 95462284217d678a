"""Which design values are wanted."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stormpeak.design.cost import PowerCost, by_sector
from stormpeak.design.maximum import JOINTS, RETURN_VALUE, checked_chance
from stormpeak.design.rules import RULES
from stormpeak.messages import InputError, require_choice
from stormpeak.models.draws import WHOLE_CIRCLE
from stormpeak.models.return_levels import DEFAULT_PERIODS, HEADLINE_PERIOD, checked_periods
from stormpeak.spelling import option
from stormpeak.storms.sectors import Sectors, SectorsLike


@dataclass(frozen=True, repr=False)
class DesignOptions:
    """What a design study works out. See `Maximum.design` for the rules, costs and bounds.

    `sectors` may be a count or edges. `given` is a set of your own to assess. `turn` repeats the
    sets with the edges moved that many degrees each way, and `days` adds an `operation`.

    Each `annual_chance`, 1 in N, adds the period N. That period's sets then have the chance as
    their target, in place of `non_exceedance`.
    """

    periods: tuple[float, ...] = DEFAULT_PERIODS
    sectors: Sectors = field(default_factory=lambda: Sectors.like(8))
    non_exceedance: float = RETURN_VALUE
    joint: str = "exact"
    rules: tuple[str, ...] = ("omni", "equal", "risk-cost")
    counts: str = "poisson"
    cost_weights: tuple[float, ...] = (1.0,)
    cost_exponent: float = 2.0
    lower: tuple[float, ...] = (0.0,)
    upper: tuple[float, ...] = (np.inf,)
    given: tuple[float, ...] | None = None
    turn: float | None = None
    days: float | None = None
    annual_chance: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        chances = tuple(map(checked_chance, np.atleast_1d(self.annual_chance)))
        periods = np.append(self.periods, [_period_of(chance) for chance in chances])
        object.__setattr__(self, "annual_chance", chances)
        object.__setattr__(self, "periods", tuple(checked_periods(periods).tolist()))
        object.__setattr__(self, "sectors", Sectors.like(self.sectors))
        require_choice(option("--joint"), self.joint, JOINTS)
        for rule in self.rules:
            require_choice("A design rule", rule, RULES)
        if not 0 < self.non_exceedance < 1:
            raise InputError(
                f"{option('--non-exceedance')} lies between 0 and 1; got {self.non_exceedance}."
            )
        if self.turn is not None and not 0 < self.turn < 180:
            raise InputError(
                f"{option('--turn')} takes degrees between 0 and 180; got {self.turn}."
            )
        self.cost(np.ones(len(self.sectors)))
        for name in ("lower", "upper", "given"):
            by_sector(
                0 if getattr(self, name) is None else getattr(self, name),
                len(self.sectors),
                f"{name} values",
            )

    def __repr__(self) -> str:
        # A summary quotes this, and that of a saved study must not change.
        shown = {k: v for k, v in vars(self).items() if k != "annual_chance" or v}
        return f"DesignOptions({', '.join(f'{k}={v!r}' for k, v in shown.items())})"

    def omnidirectional(self) -> DesignOptions:
        """The same for one sector, without the options that go by sector."""
        kept = ("periods", "non_exceedance", "joint", "rules", "counts", "annual_chance")
        return DesignOptions(sectors=WHOLE_CIRCLE, **{name: getattr(self, name) for name in kept})

    def target(self, period: float) -> dict[str, Any]:
        """The target of a period's sets, as `Maximum.design` takes it."""
        chance = {_period_of(chance): chance for chance in self.annual_chance}.get(period)
        return {"non_exceedance": self.non_exceedance, "annual_chance": chance}

    def at(self, period: float) -> DesignOptions:
        """The sets of one period alone."""
        chances = tuple(chance for chance in self.annual_chance if _period_of(chance) == period)
        return replace(self, periods=(period,), annual_chance=chances, turn=None, days=None)

    @property
    def cost(self) -> PowerCost:
        """The cost of a set."""
        return PowerCost(self.cost_weights, self.cost_exponent)

    @property
    def headline(self) -> float:
        """The period that short outputs show: 100 years, or the nearest to it."""
        return min(self.periods, key=lambda period: abs(np.log(period / HEADLINE_PERIOD)))


def _period_of(chance: float) -> float:
    return float(f"{1 / chance:.6g}")


def design_options(
    base: DesignOptions | None, periods: ArrayLike | None, sectors: SectorsLike | None
) -> DesignOptions:
    """Some options, or the defaults, with these periods and sectors where they are given."""
    given: dict[str, Any] = {"periods": periods, "sectors": sectors}
    return replace(base or DesignOptions(), **{k: v for k, v in given.items() if v is not None})
