"""The hazard of a set of sector values under every draw of a mix, in one compiled pass."""

from typing import Any, NamedTuple

import numpy as np

from stormpeak.arrays import Floats, Ints
from stormpeak.compiling import compiled, copied, unmanaged
from stormpeak.models.hazard import lanes, precision
from stormpeak.models.height_scale import stretched

POISSON, FIXED, GAMMA = range(3)
# A draw's results: its hazard; the mean and variance of the exceedances' expected number; and
# from SLOPES on, the hazard's slope in each sector's value.
HAZARD, MEAN, VARIANCE, SLOPES = range(4)
# One model's draws: its ranges of storms and of draws; where its design and its coefficients
# start; and what it is.
PART = np.dtype(
    [
        *((name, np.int64) for name in ("storm", "end_storm", "draw", "end_draw")),
        *(
            (name, np.int64)
            for name in ("design", "drawn", "shapes", "size", "identity", "squared")
        ),
        *((name, np.float64) for name in ("ceiling", "multiplicity")),
    ]
)
# What a row has whatever the values: its threshold on the height scale, one over that scale's
# slope there, and the excess of the next rung's threshold, if any.
ORIGIN, PER_UNIT, CAP = range(3)
# What a set of values makes of a row: the excess of the peak that it needs; what rounding took from
# that, without which the hazard would move in steps; and its slope in that peak.
EXCESS, REMAINDER, STEEPNESS = range(3)
# A row's place in a block of draws holds its shape, one over its scale, the chance of its needed
# peak, and how fast that falls. Each step fills these in a short loop of its own, so that the
# processor can work on several rows at once.
SHAPE, INVERSE, CHANCE, DENSITY, ROW = range(5)
# No excess or slope is larger, and rates are magnified before they are squared, so that single
# precision holds their products.
LARGEST, MAGNIFIED = 1e15, 1e10


class Layout(NamedTuple):
    """The parts of a mix end to end, from the lowest threshold up. Parts may share their rows.

    Attributes
    ----------
    reached, sectors, needs
        By row: where its list of the sectors that it reaches starts, with the end of the last
        after them. By entry of those lists: the sector, and one over the influence on it.
    rates
        By row.
    starts, storm_rates
        By storm: its first row, with the end of the last after them; and its yearly rate.
    origins, fresh
        By each part's rows in turn: `ORIGIN`, `PER_UNIT` and `CAP`; and whether its design differs
        from the row before.
    designs, coefficients
        Each part's by `[row, coefficient]` and by `[block of lanes, coefficient, lane]`, flattened.
        They and the rates are in the precision that the pass is to use.
    partners
        By draw: its partner on the rung below, or -1.
    """

    parts: np.ndarray
    reached: Ints
    sectors: Ints
    needs: Floats
    rates: Floats
    starts: Ints
    storm_rates: Floats
    origins: Floats
    fresh: np.ndarray
    designs: Floats
    coefficients: Floats
    partners: Ints


def _hazards(layout: Layout, values: Floats, years: float, counts: int, smooth: float) -> Floats:
    """Each draw's results. With `smooth`, the minimum over sectors is rounded off by that share.

    A draw counts the peaks above its own threshold. To those it adds its partner's *layer*, the
    peaks between that partner's threshold and its own, and so on down the ladder.
    """
    real, columns, width = layout.rates.dtype, SLOPES + values.size, lanes.width(layout.rates)
    needed, by_value = np.empty(layout.rates.size), np.empty(layout.needs.size, real)
    _needed_peaks(layout, values, smooth, needed, by_value)
    curvatures = np.empty(layout.storm_rates.size)
    for storm in range(curvatures.size):
        fixed = -1 / (years * layout.storm_rates[storm])
        curvatures[storm] = 1.0 if counts == GAMMA else fixed if counts == FIXED else 0.0
    results, layers = (
        np.empty((layout.partners.size, columns)),
        np.empty((layout.partners.size, columns)),
    )
    excesses = np.empty((needed.size, 3), real)
    sums, rows = lanes.empty(columns, layout.rates), lanes.empty(ROW * needed.size, layout.rates)
    own = 0
    for part in layout.parts:
        count = layout.starts[part.end_storm] - layout.starts[part.storm]
        layered = _excesses(layout, part, own, needed, excesses[:count])
        for block, first in enumerate(range(part.draw, part.end_draw, width)):
            _parameters(layout, part, layout.fresh[own : own + count], block, rows)
            _chances(excesses[:count], rows)
            for is_layer in (False, True):
                if is_layer and layered:
                    _within_layer(excesses[:count], layout.origins[own : own + count], rows)
                storms = range(part.storm, part.end_storm if layered or not is_layer else 0)
                _add_storms(layout, storms, rows, by_value, curvatures, years, sums)
                _keep(sums, part, first, years, layers if is_layer else results)
        own += count
    for draw, partner in enumerate(layout.partners):
        for column in range(columns if partner >= 0 else 0):
            results[draw, column] += layers[partner, column]
            layers[draw, column] += layers[partner, column]
    return results


@unmanaged
def _needed_peaks(
    layout: Layout, values: Floats, smooth: float, needed: Floats, by_value: Floats
) -> None:
    """Fill the least peak with which each row exceeds the set, and its slope by entry."""
    sectors, needs = layout.sectors, layout.needs
    for i in range(needed.size):
        least, first, entries = np.inf, 0, range(layout.reached[i], layout.reached[i + 1])
        for k in entries:
            by_value[k] = 0
            if values[sectors[k]] * needs[k] < least:
                least, first = values[sectors[k]] * needs[k], k
        total, width = 0.0, least * max(smooth, 1e-12)
        for k in entries:
            behind = values[sectors[k]] * needs[k] - least
            if k == first or behind < 20 * width:
                by_value[k] = 1.0 if k == first else np.exp(-max(behind / width, 0))
                total += by_value[k]
        needed[i] = least * (1 - smooth * np.log(total)) if total > 1 else least
        for k in entries:
            if by_value[k] > 0:
                by_value[k] *= needed[i] / (values[sectors[k]] * total) if total > 1 else needs[k]


@unmanaged
def _excesses(layout: Layout, part: Any, own: int, needed: Floats, out: Floats) -> bool:
    """Fill those of a part's rows, and say whether any lies in its layer."""
    first, layered = layout.starts[part["storm"]], False
    squared, ceiling, origins = part["squared"] > 0, part["ceiling"], layout.origins
    height = peak = slope = np.nan
    for i in range(len(out)):
        if needed[first + i] != height:
            height = needed[first + i]
            peak, slope = stretched(height, squared, ceiling)
        exact = min((peak - origins[own + i, ORIGIN]) * origins[own + i, PER_UNIT], LARGEST)
        out[i, EXCESS], out[i, STEEPNESS] = exact, min(slope * origins[own + i, PER_UNIT], LARGEST)
        out[i, REMAINDER] = exact - out[i, EXCESS]
        layered |= out[i, EXCESS] < origins[own + i, CAP]
    return layered


@unmanaged
def _parameters(layout: Layout, part: Any, fresh: np.ndarray, block: int, rows: Floats) -> None:
    """Fill each row's shape and inverse scale, for a block of a part's draws."""
    size, drawn = part["size"], layout.coefficients
    first, shapes, identity = part["drawn"] + block * size, part["shapes"], part["identity"]
    designs = layout.designs[part["design"] :]
    shape = inverse = lanes.spread(drawn, 0)
    for i in range(fresh.size):
        if fresh[i]:
            shape, scale = lanes.load(drawn, first), lanes.load(drawn, first + shapes)
            for j in range(1, shapes):
                shape += lanes.load(drawn, first + j) * designs[np.uint64(i * size + j)]
            for j in range(shapes + 1, size):
                scale += lanes.load(drawn, first + j) * designs[np.uint64(i * size + j)]
            inverse = 1 / scale if identity else precision.exp(0 - scale)
        lanes.store(rows, ROW * i + SHAPE, shape)
        lanes.store(rows, ROW * i + INVERSE, inverse)


@unmanaged
def _chances(excesses: Floats, rows: Floats) -> None:
    """Fill each row's chance and density."""
    for i in range(len(excesses)):
        inverse = lanes.load(rows, ROW * i + INVERSE)
        reduced = inverse * excesses[i, EXCESS] + inverse * excesses[i, REMAINDER]
        log_chance, fall = precision.log_survival(reduced, lanes.load(rows, ROW * i + SHAPE))
        lanes.store(rows, ROW * i + CHANCE, log_chance)
        lanes.store(rows, ROW * i + DENSITY, fall * inverse * excesses[i, STEEPNESS])
    for i in range(len(excesses)):
        chance = precision.exp(lanes.load(rows, ROW * i + CHANCE))
        lanes.store(rows, ROW * i + CHANCE, chance)
        lanes.store(rows, ROW * i + DENSITY, lanes.load(rows, ROW * i + DENSITY) * chance)


@unmanaged
def _within_layer(excesses: Floats, origins: Floats, rows: Floats) -> None:
    """Keep of each row's chance only that of a peak under the next rung's threshold."""
    for i in range(len(excesses)):
        chance = lanes.spread(excesses, 0)
        if excesses[i, EXCESS] < origins[i, CAP]:
            cap = lanes.load(rows, ROW * i + INVERSE) * origins[i, CAP]
            above = precision.exp(precision.log_survival(cap, lanes.load(rows, ROW * i + SHAPE))[0])
            chance = lanes.load(rows, ROW * i + CHANCE) - above
        else:
            lanes.store(rows, ROW * i + DENSITY, chance)
        lanes.store(rows, ROW * i + CHANCE, lanes.if_below(chance, 0, 0, chance))


@unmanaged
def _add_storms(
    layout: Layout,
    storms: range,
    rows: Floats,
    by_value: Floats,
    curvatures: Floats,
    years: float,
    sums: Floats,
) -> None:
    """Add up a block of draws' results over some storms, by `[column, lane]`.

    A storm with the expected number `n` has the hazard `log(1 + c * n) / c`, where `c` is its
    curvature. All but the hazard are still to be multiplied by the years.
    """
    width, first, zero = lanes.width(sums), int(layout.starts[storms.start]), lanes.spread(sums, 0)
    starts, reached, rates = layout.starts, layout.reached, layout.rates
    hazard = lost = mean = squares = zero
    for cell in range(SLOPES, sums.size // width):
        lanes.store(sums, cell, zero)
    for storm in storms:
        own, rate, curvature = range(starts[storm], starts[storm + 1]), zero, curvatures[storm]
        for row in own:
            rate += lanes.load(rows, ROW * (row - first) + CHANCE) * rates[row]
        z = rate * (years * curvature)
        z = lanes.if_below(z, 1e-15 - 1, 1e-15 - 1, z)
        # Kahan's summation: like storms round alike, so their errors would grow with their number.
        term = (precision.log1p(z) * (1 / curvature) if curvature else rate * years) + lost
        hazard, lost = hazard + term, term - ((hazard + term) - hazard)
        mean += rate
        squares += (rate * MAGNIFIED) * (rate * MAGNIFIED)
        damping = 1 / (1 + z)
        for row in own:
            damped = lanes.load(rows, ROW * (row - first) + DENSITY) * rates[row] * damping
            for k in range(reached[row], reached[row + 1]):
                if by_value[k]:
                    cell = SLOPES + layout.sectors[k]
                    lanes.store(sums, cell, lanes.load(sums, cell) + damped * by_value[k])
    lanes.store(sums, HAZARD, hazard)
    lanes.store(sums, MEAN, mean)
    lanes.store(sums, VARIANCE, squares)


@unmanaged
def _keep(sums: Floats, part: Any, first: int, years: float, table: Floats) -> None:
    """Write a block's sums as the results of its draws."""
    width, count = lanes.width(sums), part["multiplicity"]
    for lane in range(min(width, part["end_draw"] - first)):
        table[first + lane, HAZARD] = count * sums[HAZARD * width + lane]
        table[first + lane, MEAN] = count * years * sums[MEAN * width + lane]
        squares = sums[VARIANCE * width + lane]
        table[first + lane, VARIANCE] = count * (years / MAGNIFIED) ** 2 * squares
        for column in range(SLOPES, table.shape[1]):
            table[first + lane, column] = -count * years * sums[column * width + lane]


# One for each precision.
single_hazards, double_hazards = (compiled(copied(_hazards, name)) for name in ("single", "double"))
