import numpy as np
import pytest

import stormpeak as sp
from tests.reading.sea import HS, saved, table


def test_files_with_different_kinds_of_period_join_as_one_kind(tmp_path):
    # The moments of a JONSWAP spectrum with a peak period of 10 s.
    f = np.linspace(0.02, 20, 400_000)
    width = np.where(f < 0.1, 0.07, 0.09)
    density = (
        f**-5 * np.exp(-1.25 * (0.1 / f) ** 4) * 3.3 ** np.exp(-0.5 * ((10 * f - 1) / width) ** 2)
    )
    m = {order: np.sum(f**order * density) for order in (-1, 0, 1, 2)}
    periods = {"te": m[-1] / m[0], "tz": np.sqrt(m[0] / m[2]), "tm01": m[0] / m[1]}
    paths = [
        saved(tmp_path, table({"hs": HS, name: period})[start::3], name=name)
        for start, (name, period) in enumerate(periods.items())
    ]
    record = sp.read(paths)
    assert record.data["tm"].kind == "zero-crossing"
    assert record.data["tm"].values == pytest.approx(periods["tz"], rel=0.002)
    assert sum("multiplied" in note for note in record.provenance.notes) == 2
