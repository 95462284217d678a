from dataclasses import dataclass

import numpy as np
import pytest

import stormpeak as sp
from stormpeak.models.terms import Term


def test_a_directional_model_needs_directions():
    peaks = sp.Storms.from_peaks(np.arange(1.0, 60), years=9).above(0.5)
    with pytest.raises(sp.InputError, match="no directions"):
        sp.sample(sp.Model(scale=sp.Fourier(1)), peaks)


def test_a_trend_is_recovered_and_predicts_for_its_year():
    base = sp.simulate(sp.Climate(-0.1, 1), years=100, seed=2)
    growth = np.exp(0.01 * (base.covariate("time") - 2000))
    peaks = sp.Storms.from_peaks(base.hs * growth, years=100, time=base.peaks["time"].values).above(
        0
    )
    early, late = (sp.fit(sp.Model(scale=sp.Trend(at=year)), peaks) for year in (2000, 2050))
    assert late.coefficients[-1] == pytest.approx(0.01, abs=0.003)
    assert (late.return_level(100) / early.return_level(100)).item() == pytest.approx(
        np.exp(50 * late.coefficients[-1])
    )
    assert "rate is held constant" in late.warnings[-1].message
    with pytest.raises(sp.InputError, match=r"Trend\(at=YEAR\)"):
        sp.fit(sp.Model(scale=sp.Trend()), peaks).return_level(100)


@dataclass(frozen=True)
class Ridge(Term):
    """A newcomer's term, which nothing in the library has heard of."""

    saved_as = "ridge"
    saved_fields = ("towards",)

    towards: float
    of = "direction"
    names = ("ridge",)

    def __str__(self):
        return f"ridge at {self.towards:g}"

    def columns(self, values):
        return np.cos(np.radians(values - self.towards))[:, None]

    def priors(self, spread, observed):
        return [("ridge", sp.Prior("Normal", mu=0, sigma=spread), 1)]


def test_a_new_term_needs_nothing_but_its_own_class(tmp_path):
    storms = sp.simulate(sp.Climate(-0.1, [0.3, 0, 0.5], 2, 30, link="log"), years=20)
    model = sp.Model(scale=Ridge(90))
    study = sp.run_study(storms, threshold=2, model=model, periods=[100], sectors=2, draws=200)
    study.write(tmp_path)
    (member,) = sp.open_study(tmp_path).posterior.members
    assert member.model == model
    assert member.draws["scale_ridge"].mean().item() == pytest.approx(0.5, abs=0.15)
    assert sp.choose_threshold(storms, varying=Ridge(90)).threshold.at(90) >= 2
