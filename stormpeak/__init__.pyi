# The public names. `__init__.py` reads them from here.
from stormpeak.design.largest_wave import largest_wave as largest_wave
from stormpeak.design.maximum import maximum as maximum
from stormpeak.design.plan import DesignOptions as DesignOptions
from stormpeak.design.plan import design_values as design_values
from stormpeak.inference.checks import check_fit as check_fit
from stormpeak.inference.comparison import compare_models as compare_models
from stormpeak.inference.frequentist.alternatives import fit_sectors as fit_sectors
from stormpeak.inference.frequentist.alternatives import fit_weibull as fit_weibull
from stormpeak.inference.frequentist.bootstrap import bootstrap as bootstrap
from stormpeak.inference.frequentist.estimate import fit as fit
from stormpeak.inference.frequentist.profile import profile_interval as profile_interval
from stormpeak.inference.frequentist.ratio_test import (
    likelihood_ratio_test as likelihood_ratio_test,
)
from stormpeak.inference.posterior import pymc_model as pymc_model
from stormpeak.inference.posterior import sample as sample
from stormpeak.inference.sites import compare_sites as compare_sites
from stormpeak.inference.stability import threshold_stability as threshold_stability
from stormpeak.inference.thresholds import choose_threshold as choose_threshold
from stormpeak.messages import InputError as InputError
from stormpeak.messages import Notice as Notice
from stormpeak.models.climate import Climate as Climate
from stormpeak.models.default_priors import priors as priors
from stormpeak.models.model import Model as Model
from stormpeak.models.prior import Prior as Prior
from stormpeak.models.simulation import simulate as simulate
from stormpeak.models.terms import BySector as BySector
from stormpeak.models.terms import Fourier as Fourier
from stormpeak.models.terms import Trend as Trend
from stormpeak.records.example import example as example
from stormpeak.records.finding import find_storms as find_storms
from stormpeak.records.reading import read as read
from stormpeak.records.sectors import Sectors as Sectors
from stormpeak.records.severity import storm_severity as storm_severity
from stormpeak.records.storms import Storms as Storms
from stormpeak.records.threshold import VaryingThreshold as VaryingThreshold
from stormpeak.region.run import run_map as run_map
from stormpeak.report import plots as plots
from stormpeak.study import open_study as open_study
from stormpeak.study import run_study as run_study

__version__: str
