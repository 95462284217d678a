"""`saved/` has a study of a simulated pool for each released format, and its summary then.

Never write them again: they stand for the files that users keep.
"""

import json
from pathlib import Path

import pytest

import stormpeak as sp
from stormpeak.storage import FORMAT

SAVED = Path(__file__).parent / "saved"


def assert_holds(found, saved):
    """Every value of the saved summary is still there. Keys may have been added."""
    if isinstance(saved, dict):
        for key, value in saved.items():
            assert_holds(found[key], value)
    elif isinstance(saved, list):
        for pair in zip(found, saved, strict=True):
            assert_holds(*pair)
    else:
        assert found == (pytest.approx(saved, abs=1e-6) if isinstance(saved, float) else saved)


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_a_released_format_opens_whole(version, tmp_path):
    study = sp.open_study(SAVED / f"format-{version}.nc")
    assert_holds(study.summary(), json.loads((SAVED / f"format-{version}.json").read_text()))
    again = sp.design_values(study.posterior, study.design.options)
    assert again.sets[-1].values == pytest.approx(study.design.sets[-1].values, abs=0.01)
    study.write(tmp_path)
    assert sp.open_study(tmp_path).summary() == study.summary()
