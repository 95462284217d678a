"""The real record that ships with the package."""

from pathlib import Path

from stormpeak.reading.record import Record
from stormpeak.reading.sources import read

EXAMPLE = Path(__file__).parent / "data" / "nora10.csv.gz"


def example() -> Record:
    """22 years of MET Norway's NORA10 hindcast, 1958 to 1979, every three hours.

    Its credit and licence are in `reading/data/NOTICE`.
    """
    return read(EXAMPLE)
