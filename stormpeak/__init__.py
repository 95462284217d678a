"""Extreme storm seas: the predictive N-year wave height, and design values by direction.

>>> import stormpeak as sp
>>> sp.find_storms(sp.example(), level=4).above(6.05)
Exceedances(236 peaks above 6.05 m)

Each name is imported when it is first used, so that importing the package costs nothing.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_PUBLIC = {
    "messages": ["InputError", "Notice"],
    "records.reading": ["read"],
    "records.example": ["example"],
    "records.finding": ["find_storms"],
    "records.storms": ["Storms"],
    "records.sectors": ["Sectors"],
    "records.threshold": ["VaryingThreshold"],
    "records.severity": ["storm_severity"],
    "models.model": ["Model"],
    "models.terms": ["Fourier", "BySector", "Trend"],
    "models.prior": ["Prior"],
    "models.default_priors": ["priors"],
    "models.climate": ["Climate"],
    "models.simulation": ["simulate"],
    "inference.posterior": ["sample", "pymc_model"],
    "inference.frequentist.estimate": ["fit"],
    "inference.frequentist.bootstrap": ["bootstrap"],
    "inference.frequentist.ratio_test": ["likelihood_ratio_test"],
    "inference.frequentist.profile": ["profile_interval"],
    "inference.frequentist.alternatives": ["fit_sectors", "fit_weibull"],
    "inference.thresholds": ["choose_threshold"],
    "inference.stability": ["threshold_stability"],
    "inference.comparison": ["compare_models"],
    "inference.checks": ["check_fit"],
    "study": ["run_study", "open_study"],
    "region.run": ["run_map"],
    "inference.sites": ["compare_sites"],
    "design.maximum": ["maximum"],
    "design.plan": ["DesignOptions", "design_values"],
    "design.largest_wave": ["largest_wave"],
}
_HOMES = {name: module for module, names in _PUBLIC.items() for name in names}
__all__ = sorted([*_HOMES, "plots"])


def __getattr__(name: str) -> Any:
    if name == "plots":
        return import_module("stormpeak.report.plots")
    if name not in _HOMES:
        raise AttributeError(f"module 'stormpeak' has no attribute {name!r}")
    return getattr(import_module(f"stormpeak.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
