"""The log posterior and its gradient in one compiled pass, for any model.

It is the density of the PyMC graph in `graph.py`. Being compiled once, whatever the data and
orders, it spares each model, threshold and site a compilation of its own.

With a negative shape the support depends on the parameters, and NUTS diverges at its edge. So
the scale's constant is not sampled itself. With `bound` the least constant that keeps every peak
inside the support, the sampler moves a free `v`, and

    constant ** SHARPNESS = bound ** SHARPNESS + exp(SHARPNESS * v).

The prior stays on the log of the constant, with the log Jacobian `SHARPNESS * (v - log constant)`,
so every sharpness gives the same posterior. At 1 the constant is `bound + exp(v)`. A larger one
leaves `v` close to the log of the constant until the bound is near, so that the sampler feels the
bound's kinks only there, and needs far fewer steps.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numba
import numpy as np

from stormpeak.arrays import NUMBA_OPTIONS, Floats, compiled, with_disk_cache
from stormpeak.models import vector_math

SHARPNESS = 10.0

# The packed problem starts with these numbers.
LENGTH, PEAKS, SHAPES, SCALES, BLOCKS, GUARDS, IDENTITY, HEADER = range(8)


def pack(
    *,
    excess: Floats,
    weights: Floats,
    shape_rows: Floats,
    scale_rows: Floats,
    guards: Sequence[Floats],
    identity: bool,
    blocks: Floats,
    centre: Floats,
    factor: Floats,
) -> Floats:
    """A problem as one array, which is how it crosses into nutpie.

    `blocks` has a row `(start, size, mu, sigma, nu)` for each Normal (infinite nu) or t prior.
    The sampler's point `z` stands for the free coordinates `centre + factor @ z`.
    """
    sizes = (excess.size, shape_rows.shape[1], scale_rows.shape[1], len(blocks), len(guards))
    parts: list[Any] = [
        [0, *sizes, identity],
        *(centre, factor, blocks, excess, weights, shape_rows.T, scale_rows.T),
        *(np.append(len(guard), guard) for guard in guards),
    ]
    problem = np.concatenate([np.ravel(part) for part in parts])
    problem[LENGTH] = problem.size
    return problem


@vector_math.inlined
def _combine(rows: Floats, coefficients: Floats, out: Floats) -> None:
    """`out` = the terms after the constant; `rows` holds the columns one after another."""
    count = out.size
    for i in range(count):
        out[i] = 0.0
    for j in range(1, coefficients.size):
        column, coefficient = rows[j * count : (j + 1) * count], coefficients[j]
        for i in range(count):
            out[i] += coefficient * column[i]


@vector_math.inlined
def _project(rows: Floats, values: Floats, out: Floats) -> None:
    """`out` = each column's product with the values."""
    count = values.size
    for j in range(out.size):
        column, total = rows[j * count : (j + 1) * count], 0.0
        for i in range(count):
            total += column[i] * values[i]
        out[j] = total


@compiled
def evaluate(problem: Floats, point: Floats, coefficients: Floats, gradient: Floats) -> float:
    """The log posterior at a point, up to a constant. Fills its coefficients and gradient.

    An empty `gradient` asks for the coefficients alone.
    """
    count, shapes, size = int(problem[PEAKS]), int(problem[SHAPES]), point.size
    identity = problem[IDENTITY] > 0
    at_factor = HEADER + size
    at_blocks = at_factor + size * size
    at_data = at_blocks + 5 * int(problem[BLOCKS])
    at_guard = at_data + (2 + size) * count
    excess, weights = problem[at_data : at_data + count], problem[at_data + count :]
    shape_rows, scale_rows = (
        problem[at_data + 2 * count :],
        problem[at_data + (2 + shapes) * count :],
    )
    for j in range(size):
        coefficients[j] = problem[HEADER + j]
        for k in range(size):
            coefficients[j] += problem[at_factor + j * size + k] * point[k]

    work = np.empty(3 * count + 3 * size)
    shape, effect, stretched = work[:count], work[count : 2 * count], work[2 * count : 3 * count]
    slope = work[3 * count : 3 * count + size]
    bound_slope, guard_slope = work[3 * count + size : 3 * count + 2 * size], work[-size:]
    _combine(shape_rows, coefficients[:shapes], shape)
    _combine(scale_rows, coefficients[shapes:], effect)
    first = coefficients[0]
    for i in range(count):
        shape[i] += first
        stretched[i] = excess[i] if identity else excess[i] * vector_math.exp(-effect[i])

    bound, binding = 0.0, -1
    for i in range(count):
        least = -shape[i] * stretched[i] - (effect[i] if identity else 0.0)
        if least > bound:
            bound, binding = least, i
    for j in range(size):
        bound_slope[j] = guard_slope[j] = 0.0
    if binding >= 0:
        for j in range(shapes):
            bound_slope[j] = -stretched[binding] * shape_rows[j * count + binding]
        for j in range(1, size - shapes):
            bound_slope[shapes + j] = -scale_rows[j * count + binding] * (1 if identity else bound)
    # Under the identity link the scale must also be positive where there are no peaks.
    guard_bound = 0.0
    for _ in range(int(problem[GUARDS])):
        rows, width = int(problem[at_guard]), size - shapes
        lowest, where = np.inf, 0
        for row in range(at_guard + 1, at_guard + 1 + rows * width, width):
            value = 0.0
            for j in range(1, width):
                value += problem[row + j] * coefficients[shapes + j]
            if value < lowest:
                lowest, where = value, row
        guard_bound -= lowest
        for j in range(1, width):
            guard_slope[shapes + j] -= problem[where + j]
        at_guard += 1 + rows * width
    if guard_bound > bound:
        bound, bound_slope = guard_bound, guard_slope

    free = coefficients[shapes]
    log_scale = free
    if bound > 0:
        log_scale = np.logaddexp(SHARPNESS * np.log(bound), SHARPNESS * free) / SHARPNESS
    scale = np.exp(log_scale)
    if gradient.size == 0:
        coefficients[shapes] = scale if identity else log_scale
        return 0.0

    # The derivatives in each peak's shape and scale overwrite its shape and effect.
    total = 0.0
    if identity:
        for i in range(count):
            own = scale + effect[i]
            value, by_shape, by_scale = vector_math.density_terms(excess[i] / own, shape[i])
            total += weights[i] * (value - vector_math.log(own))
            shape[i], effect[i] = weights[i] * by_shape, weights[i] * by_scale / own
    else:
        inverse = 1 / scale
        for i in range(count):
            value, by_shape, by_scale = vector_math.density_terms(stretched[i] * inverse, shape[i])
            total += weights[i] * (value - log_scale - effect[i])
            shape[i], effect[i] = weights[i] * by_shape, weights[i] * by_scale
    _project(shape_rows, shape, slope[:shapes])
    _project(scale_rows, effect, slope[shapes:])
    slope[shapes] *= scale if identity else 1.0

    coefficients[shapes] = log_scale
    for at in range(at_blocks, at_data, 5):
        start, members = int(problem[at]), int(problem[at + 1])
        mu, sigma, nu = problem[at + 2], problem[at + 3], problem[at + 4]
        squares = 0.0
        for j in range(start, start + members):
            squares += ((coefficients[j] - mu) / sigma) ** 2
        pull = 1.0 if nu == np.inf else (nu + members) / (nu + squares)
        total -= squares / 2 if nu == np.inf else (nu + members) / 2 * np.log1p(squares / nu)
        for j in range(start, start + members):
            slope[j] -= pull * (coefficients[j] - mu) / sigma**2
    coefficients[shapes] = scale if identity else log_scale

    log_jacobian = SHARPNESS * (free - log_scale)
    share, by_log_scale = np.exp(log_jacobian), slope[shapes] - SHARPNESS
    if bound > 0:
        for j in range(size):
            slope[j] += by_log_scale * (1 - share) / bound * bound_slope[j]
    slope[shapes] = by_log_scale * share + SHARPNESS
    for k in range(size):
        gradient[k] = 0.0
        for j in range(size):
            gradient[k] += problem[at_factor + j * size + k] * slope[j]
    return total + log_jacobian


def _log_density(size: int, point: Any, gradient: Any, value: Any, packed: Any) -> int:
    problem = numba.carray(packed, int(packed[LENGTH]))
    slopes = numba.carray(gradient, size)
    value[0] = check = evaluate(problem, numba.carray(point, size), np.empty(size), slopes)
    for slope in slopes:
        check += slope
    # A positive code tells nutpie that the step diverged.
    return 0 if np.isfinite(check) else 4


def _expand(size: int, outputs: int, point: Any, out: Any, packed: Any) -> int:
    problem = numba.carray(packed, int(packed[LENGTH]))
    evaluate(problem, numba.carray(point, size), numba.carray(out, outputs), np.empty(0))
    return 0


@cache
def callbacks() -> tuple[Any, Any]:
    """`evaluate` as the two C functions that nutpie calls: the density, and the draw to keep."""
    size, array = numba.uint64, numba.types.CPointer(numba.float64)

    def build(function: Any, signature: Any) -> Any:
        return with_disk_cache(
            lambda cache: numba.cfunc(signature, cache=cache, **NUMBA_OPTIONS)(function)
        )

    return (
        build(_log_density, numba.int64(size, array, array, array, array)),
        build(_expand, numba.int64(size, size, array, array, array)),
    )
