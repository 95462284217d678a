"""Run a study's trials: resumably, on any number of workers, with the same numbers.

A study is a module with a function `report(run: Runner) -> str` that returns its page. It gets
its numbers from `run(trial, count, *arguments)`, which calls `trial(index, *arguments)` for each
index. A trial takes its seeds from the index alone, and returns a dictionary of numbers.
"""

import hashlib
import inspect
import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import stormpeak as sp

Trial = Callable[..., dict[str, float]]
BATCH = 10
QUICK_TRIALS = 2


@dataclass(frozen=True)
class Runner:
    """`mapper` is `map`, or its like on a cluster. Finished batches are kept in `scratch`."""

    scratch: Path
    quick: bool = False
    mapper: Callable[..., Iterable[Any]] = map

    def __call__(self, trial: Trial, count: int, *arguments: Any) -> pd.DataFrame:
        """One row for each trial."""
        count = QUICK_TRIALS if self.quick else count
        # Results from other code or other arguments have another name, so they are never mixed in.
        identity = (
            _library_source()
            + Path(inspect.getfile(trial)).read_text()
            + repr((trial.__name__, arguments))
        )
        stem = hashlib.sha256(identity.encode()).hexdigest()[:16]
        batches = [range(start, min(start + BATCH, count)) for start in range(0, count, BATCH)]
        paths = {
            batch: self.scratch / f"{stem}-{batch.start}-{batch.stop}.json" for batch in batches
        }
        missing = [batch for batch in batches if not paths[batch].exists()]
        self.scratch.mkdir(parents=True, exist_ok=True)
        for batch, rows in zip(
            missing, self.mapper(partial(_batch, trial, arguments), missing), strict=True
        ):
            draft = paths[batch].with_suffix(".part")
            draft.write_text(json.dumps(rows))
            draft.replace(paths[batch])
        return pd.DataFrame(
            [row for path in paths.values() for row in json.loads(path.read_text())]
        )


def _batch(trial: Trial, arguments: tuple[Any, ...], indices: range) -> list[dict[str, float]]:
    return [
        {name: float(value) for name, value in trial(index, *arguments).items()}
        for index in indices
    ]


@cache
def _library_source() -> str:
    return "".join(
        path.read_text("utf-8") for path in sorted(Path(sp.__file__).parent.rglob("*.py"))
    )


def mean_and_error(values: Any) -> tuple[float, float]:
    """A mean over the trials, and its Monte Carlo standard error."""
    return float(np.mean(values)), float(np.std(values, ddof=1) / np.sqrt(len(values)))


def verdict(value: float, error: float, low: float = -np.inf, high: float = np.inf) -> str:
    """Whether a value is in its target range, or within two standard errors of it."""
    outside = max(low - value, value - high)
    return (
        "met"
        if outside <= 0
        else "met within Monte Carlo error"
        if outside <= 2 * error
        else "**missed**"
    )


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A Markdown table."""
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))
