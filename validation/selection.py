"""Whether the default choice of threshold and models finds directional effects, and only those."""

import numpy as np

import stormpeak as sp
from validation.runner import Runner, mean_and_error, table, verdict

RECORDS, YEARS, PAPER_THRESHOLD = 50, 25, 6.0
CLIMATES = {
    "directional": sp.Climate([-0.1, -0.3], [3, 4], [4, 6], rate=100, sectors=[0, 180]),
    "constant": sp.Climate(-0.1, 2.0, 4, rate=20),
}


def trial(index: int, name: str) -> dict[str, float]:
    """One record, through the two steps by which `run_study` chooses."""
    climate = CLIMATES[name]
    storms = sp.simulate(climate, years=YEARS, fixed_count=True, seed=index)
    peaks = sp.choose_threshold(storms).peaks
    comparison = sp.compare(None, peaks, seed=index, chains=2, draws=500, cores=1)
    level, truth = comparison.mix.return_level(100), climate.return_level(100)
    plain = sp.sample(
        sp.Model(),
        storms.above(PAPER_THRESHOLD) if name == "directional" else peaks,
        seed=index,
        cores=1,
    )
    return {
        "error": level["median"].item() - truth,
        "constant_error": plain.return_level(100)["median"].item() - truth,
        "covered": level["low"].item() <= truth <= level["high"].item(),
        "threshold": peaks.thresholds.mean(),
    }


def report(run: Runner) -> str:
    """The page."""
    case, plain = (run(trial, RECORDS, name) for name in CLIMATES)
    (bias, bias_error), (constant, constant_error) = (
        mean_and_error(case[k]) for k in ("error", "constant_error")
    )
    covered, covered_error = mean_and_error(case["covered"])
    squares = plain[["error", "constant_error"]].to_numpy() ** 2
    errors = np.sqrt(squares.mean(axis=0))
    ratio = errors[0] / errors[1]
    ratio_error = ratio * mean_and_error((squares / squares.mean(axis=0)) @ [0.5, -0.5])[1]
    rows = [
        [
            "Case Study 3: bias (m)",
            f"{bias:.2f} ± {bias_error:.2f}",
            f"{constant:.2f} ± {constant_error:.2f}",
            "under half the constant model's",
            verdict(abs(bias), bias_error, high=abs(constant) / 2),
        ],
        [
            "Case Study 3: coverage",
            f"{covered:.0%} ± {covered_error:.0%}",
            "-",
            "at least 90%",
            verdict(covered, covered_error, low=0.9),
        ],
        [
            "No effect: root mean square error (m)",
            f"{errors[0]:.2f}, ratio {ratio:.2f} ± {ratio_error:.2f}",
            f"{errors[1]:.2f}",
            "ratio at most 1.2",
            verdict(ratio, ratio_error, high=1.2),
        ],
    ]
    return (
        "# Choosing the threshold and the models\n\nThe posterior median and 95% interval of "
        f"the 100-year return level, over {len(case)} "
        "records of each climate, with 1,000 draws for each candidate. ± is one Monte Carlo "
        "standard error.\n\n"
        "Case Study 3 of Jonathan, Ewans and Forristall (2008) has 2,500 storms in 25 years, "
        "from two halves of the "
        f"compass. There the constant model is fitted above {PAPER_THRESHOLD:g} m, and the "
        "median automatic threshold is "
        f"{case['threshold'].median():.1f} m. The climate with no directional effect has 500 "
        "storms in 25 years, with shape "
        "-0.1 and scale 2 m. There the constant model has the automatic threshold.\n\n"
        + table(["Measure", "Default study", "Constant model", "Target", "Verdict"], rows)
    )
