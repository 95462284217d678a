"""Run a study's trials: resumably, on any number of workers, with the same numbers.

A study is a module of `pages` with a function `report(run: Runner) -> str`. It gets its numbers
from `run(trial, count, *arguments)`, which calls `trial(index, *arguments)` for each index. A
trial takes its seeds from the index alone, and returns a dictionary of numbers.
"""

import hashlib
import inspect
import json
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

import stormpeak as sp

Trial = Callable[..., dict[str, float]]
BATCHES = 20
QUICK_TRIALS = 2


@dataclass(frozen=True)
class Runner:
    """Keeps pages and finished trials under `folder`. `mapper` is `map`, or its like on Dask."""

    folder: Path
    quick: bool = False
    mapper: Callable[..., Iterable[Any]] = map

    @property
    def reports(self) -> Path:
        """Where the pages and their figures go."""
        return self.folder / "reports"

    def __call__(self, trial: Trial, count: int, *arguments: Any) -> pd.DataFrame:
        """One row for each trial."""
        count = min(count, QUICK_TRIALS) if self.quick else count
        # Results from other code or other arguments have another name, so they are never mixed in.
        identity = _library_source() + _source_of(trial) + repr((trial.__name__, arguments))
        stem, size = hashlib.sha256(identity.encode()).hexdigest()[:16], -(-count // BATCHES)
        scratch = self.folder / ".validation_cache"
        batches = [range(start, min(start + size, count)) for start in range(0, count, size)]
        paths = {batch: scratch / f"{stem}-{batch.start}-{batch.stop}.json" for batch in batches}
        missing = [batch for batch in batches if not paths[batch].exists()]
        scratch.mkdir(parents=True, exist_ok=True)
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


def _source_of(trial: Trial) -> str:
    """Its own file, and those of the validation package that it imports, however indirectly."""
    sources, waiting = {}, [trial.__module__]
    while waiting:
        if (module := waiting.pop()) not in sources:
            sources[module] = inspect.getsource(import_module(module))
            waiting += re.findall(r"^from (validation\.[\w.]+) import", sources[module], re.M)
    return "".join(sources[module] for module in sorted(sources))


@cache
def _library_source() -> str:
    return "".join(
        path.read_text("utf-8") for path in sorted(Path(sp.__file__).parent.rglob("*.py"))
    )
