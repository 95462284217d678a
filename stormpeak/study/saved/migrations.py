"""Bring the contents of an older saved study up to the present format, a step at a time."""

from collections.abc import Callable, Iterator
from typing import Any

import netCDF4

Contents = dict[str, Any]


def objects(saved: Any, kind: str) -> Iterator[dict[str, Any]]:
    """The fields of every object of one kind, to be changed in place."""
    if isinstance(saved, dict):
        if saved.get("kind") == kind and "fields" in saved:
            yield saved["fields"]
        saved = list(saved.values())
    for item in saved if isinstance(saved, list) else ():
        yield from objects(item, kind)


def _from_1(contents: Contents, file: netCDF4.Dataset) -> None:
    for provenance in objects(contents, "provenance"):
        provenance["columns"] = []
    for storms in objects(contents, "storms"):
        # Only the long name of the heights told severities from Hs.
        long_name = file[storms["peaks"]["place"]]["hs"].long_name
        storms["variable"] = "severity" if long_name.startswith("most probable") else "hs"


MIGRATIONS: dict[int, Callable[[Contents, netCDF4.Dataset], None]] = {1: _from_1}
