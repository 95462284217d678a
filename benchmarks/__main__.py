"""Run the benchmarks, and print their rows as a Markdown table."""

import sys
from importlib import import_module

NAMES = (
    "bootstrap",
    "pooled",
    "design",
    "sampling",
    "commands",
    "scaling",
    "points",
    "region",
    "by_time",
)

if __name__ == "__main__":
    if set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"The benchmarks are {', '.join(NAMES)}.")
    print("| Work | stormpeak | Baseline | Ratio | Target | Verdict |\n" + "| --- " * 6 + "|")
    for name in sys.argv[1:] or NAMES:
        for row in import_module(f"benchmarks.{name}").run():
            print(row, flush=True)
