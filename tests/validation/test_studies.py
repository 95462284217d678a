import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import stormpeak as sp
from validation import verdicts
from validation.runner import Runner
from validation.trials import optimiser
from validation.trials.grid import Grid


@pytest.mark.parametrize(("shape", "count"), [(-0.4, 30), (0.2, 30), (-0.4, 1000), (0.2, 1000)])
@pytest.mark.parametrize("sigma", [0.25, 1.0])
def test_the_grid_posterior_agrees_with_the_sampler(shape, count, sigma):
    peaks = sp.simulate(sp.Climate(shape, 2, 4, count / 25), years=25).above(4)
    model = sp.Model(priors={"shape": sp.Prior("Normal", mu=0, sigma=sigma)})
    posterior, grid, prior = (
        sp.sample(model, peaks, draws=2500),
        Grid.of(peaks.excess),
        stats.norm(0, sigma),
    )
    draws = posterior.draws["shape"]
    error = float(draws.std()) / np.sqrt(posterior.diagnostics.min_ess)
    assert grid.weights(prior) @ grid.shape == pytest.approx(float(draws.mean()), abs=4 * error)
    # A chance averaged over the draws has a standard error of at most that of a share.
    error = np.sqrt(0.95 * 0.05 / posterior.diagnostics.min_ess)
    upper = 4 + grid.maximum_quantile(prior, 0.95, 100 / 25)
    assert sp.maximum(posterior).cdf(upper) == pytest.approx(0.95, abs=2 * error)


def test_an_interrupted_study_resumes_with_the_same_numbers(tmp_path):
    ran = []

    def mapper(function, batches):
        for batch in batches:
            ran.append(batch)
            if len(ran) == 3:
                raise KeyboardInterrupt
            yield function(batch)

    with pytest.raises(KeyboardInterrupt):
        Runner(tmp_path, mapper=mapper)(optimiser.trial, 5)
    resumed = Runner(tmp_path, mapper=mapper)(optimiser.trial, 5)
    assert [batch.start for batch in ran] == [0, 1, 2, 2, 3, 4]
    pd.testing.assert_frame_equal(resumed, Runner(tmp_path / "fresh")(optimiser.trial, 5))


@pytest.mark.slow
def test_a_cluster_gives_the_same_numbers(cluster, tmp_path):
    def trials(name, *options):
        command = [sys.executable, "-m", "validation", "optimiser", "--quick", "--folder"]
        subprocess.run(
            [*command, tmp_path / name, *options], cwd=Path(__file__).parents[2], check=True
        )
        return {p.name: p.read_text() for p in (tmp_path / name / ".validation_cache").iterdir()}

    alone = trials("alone")
    assert len(alone) == 2 and trials("spread", "--scheduler", cluster[0]) == alone


def test_verdicts_follow_from_the_numbers():
    def agrees(ours, **errors):
        return verdicts.compared("", "", "1.0 2.00", ours, **errors).agrees

    assert agrees([1.04, 2.004]) and not agrees([1.04, 2.006]) and not agrees([np.nan, 2])
    assert agrees([1, 2.15], error=0.03, theirs=0.04) and not agrees(
        [1, 2.16], error=0.03, theirs=0.04
    )
    assert [verdicts.claimed("", "", "", (x, 0.1), 0).agrees for x in (0.2, 0.4)] == [False, True]
    rows = [
        verdicts.claimed("", "", "", (0.5, 0.1), low, why=why)
        for low, why in ((0.7, "a"), (0.9, "b"), (0.9, ""))
    ]
    assert [line.split(" | ")[-1] for line in verdicts.judged(rows).splitlines()[2:]] == [
        "agrees |",
        "**differs** (1) |",
        "**differs** (unexplained) |",
        "",
        "1. b",
    ]


def test_the_committed_pages_explain_every_difference():
    pages = list((Path(__file__).parents[2] / "reports").glob("*.md"))
    assert len(pages) >= 8
    assert [page.name for page in pages if "unexplained" in page.read_text("utf-8")] == []
