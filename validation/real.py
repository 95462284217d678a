"""The real storm peaks that some pages analyse, from the folder beside a checkout."""

from pathlib import Path
from typing import Any

import stormpeak as sp

FOLDER = Path("..", "shared", "data", "peaks")


def real_storms(name: str, years: float) -> Any:
    """The storms of a file of peaks; None where it is absent."""
    path = Path(__file__).parents[1] / FOLDER / name
    return sp.find_storms(sp.read(path, peaks=True, years=years)) if path.exists() else None


def absent(name: str) -> str:
    """What a page says in place of the analysis."""
    return f"The real peaks were not analysed: `{(FOLDER / name).as_posix()}` is absent."
