"""The hazard of a set of sector values under every draw of a mix, in one compiled pass."""

from typing import Any, NamedTuple

import numpy as np

from stormpeak.arrays import Floats, Ints
from stormpeak.compiling import compiled, inlined
from stormpeak.models.height_scale import stretched
from stormpeak.models.kernel import vector_math

POISSON, FIXED, GAMMA = range(3)
# A draw's results: its hazard; the mean and variance of the exceedances' expected number; and
# from SLOPES on, the hazard's slope in each sector's value.
HAZARD, MEAN, VARIANCE, SLOPES = range(4)
# One model's draws: its ranges of storms and of draws, where its design starts, and what it is.
PART = np.dtype(
    [
        *((name, np.int64) for name in ("storm", "end_storm", "draw", "end_draw", "design")),
        *((name, np.int64) for name in ("shapes", "coefficients", "identity", "squared")),
        *((name, np.float64) for name in ("ceiling", "multiplicity")),
    ]
)


class Layout(NamedTuple):
    """The parts of a mix end to end, from the lowest threshold up. Parts may share their rows.

    Attributes
    ----------
    influence, thresholds, rates, caps
        By row; the first by `[row, sector]`. The cap is the threshold of the rung above, or 0.
    starts, storm_rates
        By storm: its first row, with the end of the last after them; and its yearly rate.
    designs
        Each part's design by `[coefficient, row]`, flattened.
    coefficients, partners
        By draw: its coefficients, padded; and its partner on the rung below, or -1.
    """

    parts: np.ndarray
    influence: Floats
    thresholds: Floats
    rates: Floats
    caps: Floats
    starts: Ints
    storm_rates: Floats
    designs: Floats
    coefficients: Floats
    partners: Ints


@compiled
def hazards(layout: Layout, values: Floats, years: float, counts: int, smooth: float) -> Floats:
    """Each draw's results. With `smooth`, the minimum over sectors is rounded off by that share.

    A draw counts the peaks above its own threshold. To those it adds its partner's *layer*, the
    peaks between that partner's threshold and its own, and so on down the ladder.
    """
    needed, by_value = _needed_peaks(layout.influence, values, smooth)
    size = (layout.partners.size, SLOPES + values.size)
    results, layers = np.zeros(size), np.zeros(size)
    for part in layout.parts:
        if part.end_storm > part.storm:
            _part_hazards(layout, part, needed, by_value, years, counts, results, layers)
    for draw, partner in enumerate(layout.partners):
        for column in range(size[1] if partner >= 0 else 0):
            results[draw, column] += layers[partner, column]
            layers[draw, column] += layers[partner, column]
    return results


@inlined
def _needed_peaks(influence: Floats, values: Floats, smooth: float) -> tuple[Floats, Floats]:
    """The least peak with which each row exceeds the set, and its slopes by `[sector, row]`."""
    rows, sectors = influence.shape
    needed, by_value = np.empty(rows), np.zeros((sectors, rows))
    for i in range(rows):
        least, total = np.inf, 0.0
        for k in range(sectors):
            least = min(least, values[k] / influence[i, k])
        for k in range(sectors):
            behind = (values[k] / influence[i, k] / least - 1) / max(smooth, 1e-12)
            if behind < 40:
                by_value[k, i] = np.exp(-behind) if behind > 0 else 1.0
                total += by_value[k, i]
        needed[i] = least * (1 - smooth * np.log(total)) if total > 1 else least
        for k in range(sectors):
            if by_value[k, i] > 0:
                by_value[k, i] *= needed[i] / values[k] / total
    return needed, by_value


@inlined
def _part_hazards(
    layout: Layout,
    part: Any,
    needed: Floats,
    by_value: Floats,
    years: float,
    counts: int,
    results: Floats,
    layers: Floats,
) -> None:
    """Fill the results and the layers of one part's draws."""
    starts = layout.starts[part["storm"] : part["end_storm"] + 1]
    first, rows = starts[0], starts[-1] - starts[0]
    excess, cap_excess, steepness = _excesses(layout, part, needed, first, rows)
    layered = np.any(excess < cap_excess)
    expected = years * layout.rates[first : first + rows]
    curvatures = np.full(starts.size - 1, 1.0 if counts == GAMMA else 0.0)
    if counts == FIXED:
        curvatures = -1 / (years * layout.storm_rates[part["storm"] : part["end_storm"]])
    storms = (starts - first, curvatures, counts == GAMMA, part["multiplicity"])
    slopes = np.ascontiguousarray(by_value[:, first : first + rows])
    design = layout.designs[part["design"] : part["design"] + part["coefficients"] * rows]
    shape, inverse, number, density = np.empty(rows), np.empty(rows), np.empty(rows), np.empty(rows)
    work = (np.empty(rows), np.empty(rows))
    for draw in range(part["draw"], part["end_draw"]):
        _parameters(design, layout.coefficients[draw], part, shape, inverse)
        for i in range(rows):
            chance, falling = vector_math.survival_and_density(excess[i] * inverse[i], shape[i])
            number[i] = expected[i] * chance
            density[i] = expected[i] * falling * inverse[i] * steepness[i]
        _add_up(number, density, storms, slopes, work, results[draw])
        if layered:
            for i in range(rows):
                above = expected[i] * vector_math.survival(cap_excess[i] * inverse[i], shape[i])
                inside = excess[i] < cap_excess[i]
                number[i] = number[i] - above if inside else 0.0
                density[i] = density[i] if inside else 0.0
            _add_up(number, density, storms, slopes, work, layers[draw])


@inlined
def _excesses(
    layout: Layout, part: Any, needed: Floats, first: int, rows: int
) -> tuple[Floats, Floats, Floats]:
    """The excess of each needed peak and of each cap, and the slope of the first."""
    excess, cap_excess, steepness = np.empty(rows), np.empty(rows), np.empty(rows)
    squared, ceiling = part["squared"] > 0, part["ceiling"]
    for i in range(rows):
        origin, unit = stretched(layout.thresholds[first + i], squared, ceiling)
        peak, slope = stretched(needed[first + i], squared, ceiling)
        excess[i], steepness[i] = (peak - origin) / unit, slope / unit
        cap_excess[i] = (stretched(layout.caps[first + i], squared, ceiling)[0] - origin) / unit
    return excess, cap_excess, steepness


@inlined
def _parameters(
    design: Floats, coefficients: Floats, part: Any, shape: Floats, inverse: Floats
) -> None:
    """Fill each row's shape, and one over its scale."""
    rows, shapes = shape.size, part["shapes"]
    for i in range(rows):
        shape[i], inverse[i] = coefficients[0], coefficients[shapes]
    for j in range(1, shapes):
        column, coefficient = design[j * rows : (j + 1) * rows], coefficients[j]
        for i in range(rows):
            shape[i] += coefficient * column[i]
    for j in range(shapes + 1, part["coefficients"]):
        column, coefficient = design[j * rows : (j + 1) * rows], coefficients[j]
        for i in range(rows):
            inverse[i] += coefficient * column[i]
    if part["identity"]:
        for i in range(rows):
            inverse[i] = 1 / inverse[i]
    else:
        for i in range(rows):
            inverse[i] = vector_math.exp(-inverse[i])


@inlined
def _add_up(
    number: Floats,
    density: Floats,
    storms: tuple[Ints, Floats, bool, float],
    slopes: Floats,
    work: tuple[Floats, Floats],
    out: Floats,
) -> None:
    """One draw's results, from each row's expected number of exceedances and its density."""
    starts, curvatures, gamma, multiplicity = storms
    by_storm, damped = work
    count = curvatures.size
    if count == number.size:
        for i in range(count):
            by_storm[i] = number[i]
            damped[i] = density[i] / max(1 + number[i] * curvatures[i], 1e-15)
    else:
        for storm in range(count):
            total = 0.0
            for i in range(starts[storm], starts[storm + 1]):
                total += number[i]
            by_storm[storm], damping = total, 1 / max(1 + total * curvatures[storm], 1e-15)
            for i in range(starts[storm], starts[storm + 1]):
                damped[i] = density[i] * damping
    hazard, mean, squares = _storm_hazard(by_storm, curvatures, gamma)
    out[HAZARD], out[MEAN] = multiplicity * hazard, multiplicity * mean
    out[VARIANCE] = multiplicity * squares
    for sector in range(len(slopes)):
        total = 0.0
        for i in range(number.size):
            total += damped[i] * slopes[sector, i]
        out[SLOPES + sector] = -multiplicity * total


@inlined
def _storm_hazard(numbers: Floats, curvatures: Floats, gamma: bool) -> tuple[float, float, float]:
    """The hazard of storms with these expected numbers; their sum; and that of their squares."""
    mean = squares = hazard = 0.0
    product = 1.0
    for storm in range(curvatures.size):
        mean += numbers[storm]
        squares += numbers[storm] * numbers[storm]
        product *= 1 + numbers[storm]
    if gamma and 1 + 1e-6 < product < 1e300:
        hazard = np.log(product)
    elif gamma and mean < 1e-5:
        hazard = mean - squares / 2
    else:
        # All three forms are s * log(1 + z) / z, with z a multiple of s.
        for storm in range(curvatures.size):
            z = max(numbers[storm] * curvatures[storm], 1e-15 - 1)
            hazard += numbers[storm] * vector_math.log1p_ratio(z)
    return hazard, mean, squares
