"""The providers of wave records whose names are known, a file each."""

from stormpeak.reading.providers.cdip import CDIP
from stormpeak.reading.providers.copernicus import COPERNICUS
from stormpeak.reading.providers.ecmwf import ECMWF
from stormpeak.reading.providers.met_norway import MET_NORWAY
from stormpeak.reading.providers.ncep import NCEP
from stormpeak.reading.providers.ndbc import NDBC

PROVIDERS = (CDIP, COPERNICUS, ECMWF, MET_NORWAY, NCEP, NDBC)
