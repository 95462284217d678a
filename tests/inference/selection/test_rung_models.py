import numpy as np
import pytest

import stormpeak as sp
from stormpeak.inference.selection.rung_models import rung_model
from stormpeak.models.terms import Terms
from validation.trials.directional_seas import MONTHS, SEAS

QUICK = {"draws": 100, "chains": 2}


def chosen(peaks, common=None):
    return rung_model(peaks, common or sp.Model(), Terms(), seasonal=False).model


def test_a_rung_takes_the_terms_that_its_storms_support():
    shadows = SEAS["Land shadows"].storms(0)
    assert sp.Smooth() in chosen(shadows.largest(450)).scale
    assert chosen(shadows.largest(30)).size <= 4
    given = sp.Model(scale=sp.Fourier(1))
    assert chosen(shadows.largest(450), given) == given


def test_a_dated_record_gets_seasonal_terms_and_one_all_year_value():
    sea = SEAS["Seasons"]
    mix = sp.sample_mix(sea.storms(0), **QUICK)
    assert "season" in mix.members[2].model.covariates
    levels = mix.return_level(100, sectors=MONTHS).isel(period=0)
    for month in (0, 6):
        assert levels["low"][month] < sea.level(month, 100) < levels["high"][month]
    assert levels["high"][6] < levels["low"][0]
    by_month, by_direction = (
        sp.design_values(mix, sp.DesignOptions((100,), sectors, rules=("omni",)))
        for sectors in (MONTHS, 8)
    )
    assert by_month.sets[0].values[0] == by_direction.sets[0].values[0]
    achieved = [design.sets[0].achieved for design in (by_month, by_direction)]
    assert achieved == pytest.approx([np.exp(-1)] * 2, abs=0.002)
    assert "no-seasonal-term" not in [warning.code for warning in by_month.warnings]


def test_the_papers_analysis_weighs_a_season_only_for_values_by_season(
    nora_storms, constant_posterior
):
    halves = sp.Sectors.months([4, 10])
    design = sp.DesignOptions((100,), halves, rules=("omni",))
    storms = sp.Storms.from_peaks(nora_storms.hs, years=22, time=nora_storms.peaks["time"].values)
    study = sp.run_study(storms, threshold=5.05, design=design, resamples=0, **QUICK)
    assert list(study.comparison.table["model"].values) == ["constant", "scale order 2 in season"]
    assert "no-seasonal-term" in [
        w.code for w in sp.design_values(constant_posterior, design).warnings
    ]
