"""How far to discount the likelihood of sites that are not independent."""

import numpy as np

from stormpeak.arrays import Floats
from stormpeak.models.basis import Basis
from stormpeak.models.likelihood import scores


def likelihood_power(basis: Basis, mode: Floats) -> float:
    """The power `p / trace(inverse(J_each) @ J_storm)` (Ribatet, Cooley and Davison 2012).

    `J_each` sums the outer products of the peaks' scores at the posterior mode, and `J_storm`
    those of the storms' total scores. It is 1 for one site and `1 / sites` for identical sites.
    Noise can put it above 1 for independent sites; it is capped there.
    """
    peaks = basis.peaks
    if len(peaks) == peaks.storm_count:
        return 1.0
    # In an orthonormal basis of the scores J_each is the identity, even if it was singular.
    unit, sizes, _ = np.linalg.svd(scores(basis, mode), full_matrices=False)
    unit = unit[:, sizes > 1e-10 * sizes[0]]
    by_storm = np.add.reduceat(unit, np.flatnonzero(np.diff(peaks.cluster, prepend=-1)))
    return min(1.0, unit.shape[1] / float(np.square(by_storm).sum()))
