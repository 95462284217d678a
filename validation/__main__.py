"""The command line of the validation studies."""

import argparse
import tempfile
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path
from typing import Any

from validation.runner import Runner

STUDIES = ("optimiser", "pooling", "selection")
ROOT = Path(__file__).parents[1]


def main() -> None:
    """Run the studies asked for, and write a page for each."""
    parser = argparse.ArgumentParser(prog="python -m validation")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(STUDIES)}")
    parser.add_argument("--quick", action="store_true", help="a few trials, into a scratch folder")
    parser.add_argument("--workers", type=int, default=1, help="local Dask workers")
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="a Dask cluster that has this checkout"
    )
    options = parser.parse_args()
    for name in set(options.names) - set(STUDIES):
        parser.error(f"there is no study {name!r}; choose from {', '.join(STUDIES)}")
    with ExitStack() as stack:
        root = Path(stack.enter_context(tempfile.TemporaryDirectory())) if options.quick else ROOT
        mapper: Any = map
        if options.scheduler or options.workers > 1:
            from distributed import Client

            local = {
                "n_workers": options.workers,
                "threads_per_worker": 1,
                "dashboard_address": None,
            }
            client = stack.enter_context(
                Client(options.scheduler) if options.scheduler else Client(**local)
            )
            mapper = client.get_executor().map
        run = Runner(root / ".validation_cache", options.quick, mapper)
        (root / "reports").mkdir(exist_ok=True)
        for name in options.names or STUDIES:
            page = import_module(f"validation.{name}").report(run)
            footer = (
                f"\n\nThe data are simulated. `python -m validation {name}` writes this page.\n"
            )
            (root / "reports" / f"{name}.md").write_text(page + footer, encoding="utf-8")
            print(f"{name}: done")


if __name__ == "__main__":
    main()
