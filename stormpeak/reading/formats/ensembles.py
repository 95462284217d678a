"""The members of an ensemble, which are other histories of a place and never further sites."""

import numpy as np
import pandas as pd

from stormpeak.arrays import Bools
from stormpeak.messages import InputError
from stormpeak.reading.formats.rows import Reading
from stormpeak.reading.quality.flags import code_text
from stormpeak.spelling import option


def member_mask(members: np.ndarray | None, reading: Reading, notes: list[str]) -> Bools:
    """Which of these labels are the member to read. None stands for a file with no ensemble."""
    if members is None:
        raise InputError(f"{option('--member')} was given, but the file holds no ensemble.")
    index, distinct = pd.factorize(members)
    labels = [code_text(label) for label in distinct]
    if reading.member is None and len(labels) <= 1:
        return np.ones(len(members), dtype=bool)
    if code_text(reading.member) not in labels:
        raise InputError(
            f"It holds an ensemble, whose members are not sites. Choose one of "
            f"{', '.join(labels[:12])}{', ...' * (len(labels) > 12)} with {option('--member')}."
        )
    notes.append(f"Member {reading.member} of the ensemble was read.")
    return index == labels.index(code_text(reading.member))
