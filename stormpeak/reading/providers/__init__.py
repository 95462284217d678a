"""The providers of wave records that are known, a file each."""

import re
from collections.abc import Sequence

from stormpeak.reading.columns.column import Column, plain
from stormpeak.reading.providers.candhis import CANDHIS
from stormpeak.reading.providers.cdip import CDIP
from stormpeak.reading.providers.channel_coast import CHANNEL_COAST
from stormpeak.reading.providers.copernicus import COPERNICUS
from stormpeak.reading.providers.ecmwf import ECMWF
from stormpeak.reading.providers.meds import MEDS
from stormpeak.reading.providers.met_norway import NORA3, NORA10
from stormpeak.reading.providers.ndbc import NDBC
from stormpeak.reading.providers.provider import Provider
from stormpeak.reading.providers.puertos import PUERTOS
from stormpeak.reading.providers.rijkswaterstaat import RIJKSWATERSTAAT
from stormpeak.reading.providers.swan import SWAN
from stormpeak.reading.providers.wavewatch import WAVEWATCH

PROVIDERS = (
    *(CANDHIS, CDIP, CHANNEL_COAST, COPERNICUS, ECMWF, MEDS, NDBC, NORA3, NORA10, PUERTOS),
    *(RIJKSWATERSTAAT, SWAN, WAVEWATCH),
)


def provider_of(columns: Sequence[Column], preamble: str = "") -> Provider | None:
    """The provider whose preamble or signature a file has. The longest signature wins."""
    names = {form for column in columns for form in (plain(column.name), column.name.strip())}
    signed = [
        provider
        for provider in PROVIDERS
        if provider.signature
        and all(any(re.fullmatch(mark, name) for name in names) for mark in provider.signature)
    ]
    announced = [p for p in PROVIDERS if p.preamble and re.search(p.preamble, preamble)]
    # NDBC's SwH is the swell: of equals, the one that knows more of the names is the provider.
    signed.sort(key=lambda p: (-len(p.signature), -sum(bool(p.role_of(name)) for name in names)))
    return next(iter([*announced, *signed]), None)
