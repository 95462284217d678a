"""The page on maximum likelihood against SciPy."""

from validation.markdown import table
from validation.runner import Runner
from validation.trials.optimiser import trial
from validation.verdicts import verdict

ROUNDING = 1e-6


def report(run: Runner) -> str:
    """The page."""
    every = run(trial, 1000)
    found = every[every["scipy_shape"] > -1]
    below = int((~(found["gain"] > -ROUNDING)).sum())
    row = [
        str(len(every)),
        str(len(found)),
        str(below),
        f"{found['gain'].min():.1e}",
        f"{found['gain'].max():.1e}",
        verdict(below, 0, high=0),
    ]
    return (
        "# Maximum likelihood against SciPy\n\nSamples of 20 to 5,000 peaks, with shapes from "
        "-0.45 to 0.5 and scales from 0.01 to 100. The target: a log likelihood never below that "
        "of `scipy.stats.genpareto.fit`, wherever SciPy's shape is above -1, to within "
        f"{ROUNDING:g}.\n\n"
        + table(
            [
                "Samples",
                "SciPy's shape above -1",
                "Ours below SciPy's",
                "Least gain",
                "Most gain",
                "Verdict",
            ],
            [row],
        )
    )
