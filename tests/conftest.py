from pathlib import Path

import matplotlib
import pytest
from hypothesis import settings

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, max_examples=25, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real records that lies beside a checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the real records in ../shared/data are absent")
    return folder


@pytest.fixture(scope="session")
def nora_storms():
    """The example record's storms at the level and separation of the reference values."""
    from stormpeak.records.example import example
    from stormpeak.records.finding import find_storms

    return find_storms(example(), level=4, separation="24h")


@pytest.fixture(scope="session")
def nora_peaks(nora_storms):
    return nora_storms.above(6.05)
