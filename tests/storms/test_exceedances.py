import pytest

import stormpeak as sp


@pytest.mark.parametrize(
    ("threshold", "cause"), [(14, "above every"), (12, "Too few"), (3, "storm level")]
)
def test_an_unusable_threshold_is_refused(nora_storms, threshold, cause):
    with pytest.raises(sp.InputError, match=cause):
        nora_storms.above(threshold)


def test_thresholds_and_rounded_heights(nora_storms):
    assert nora_storms.above(6).warnings[0].code == "threshold-on-recorded-value"
    assert nora_storms.largest(236).threshold == 6.05
