"""Thresholds turned into boundaries.

ρ falls between signals and jumps at each one, so for every count a threshold is met at a single
listening time. Roots are found exactly at low counts. Above those they are interpolated, block by
block, at Chebyshev points in the log of the shape.
"""

import math
import threading
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from numpy.polynomial import chebyshev

from .._support.checks import Array
from .._support.compiling import step
from .._support.interpolation import interpolation
from .log_odds import Inverter, evaluate

Line = Callable[[int], Array]
"""A one-mate boundary: maps a page number to the times, in units of β, for that page's counts."""

_FIRST_PAGE, _PAGE = 1024, 4096
_LINE_EXACT = 16
_PAIR_EXACT, _PAIR_POINTS, _PAIR_GROWTH = 8, 9, 16
_DENSE_COUNTS = 32  # Pair tables hold every count below this, and steps of 1/32 in log count above.

_building = threading.Lock()


def _block_shapes(shape: float, low: int, high: int, points: int) -> Array:
    fraction = (1 + interpolation(points).nodes) / 2
    return np.asarray((shape + low) * ((shape + high) / (shape + low)) ** fraction)


def _block_weights(shape: float, low: int, high: int, points: int, counts: Array) -> Array:
    """Return the matrix that takes values at a block's points to values at ``counts``."""
    place = 2 * np.log((shape + counts) / (shape + low)) / math.log((shape + high) / (shape + low))
    # Not `@`, which wakes BLAS's own threads. They then spin, on the cores that ours need.
    basis = chebyshev.chebvander(place - 1, points - 1)
    return np.asarray(np.einsum("ij,jk->ik", basis, interpolation(points).to_series))


@lru_cache(maxsize=12)
def _cached_inverter(shapes: tuple[float, ...]) -> Inverter:
    return Inverter(np.array(shapes))


def _inverter(shapes: list[Array]) -> Inverter:
    with _building:  # Otherwise each thread would build the same table.
        return _cached_inverter(tuple(np.concatenate(shapes).tolist()))


def page_start(page: int) -> int:
    return page * _FIRST_PAGE if page < 2 else (page - 1) * _PAGE


def page_of(count: int) -> int:
    return 0 if count < _FIRST_PAGE else 1 + count // _PAGE


def _page_blocks(page: int) -> tuple[int, ...]:
    """Return the first counts of the blocks, each four times the last, that a page draws on."""
    if page == 0:
        return (16, 64, 256)
    return (4 ** ((page_start(page).bit_length() - 1) // 2),)


def _line_points(shape: float) -> int:
    return 16 if shape >= 1 else 40  # A wide population bends the boundaries more sharply.


@lru_cache(maxsize=4096)
def _line_offsets(threshold: float, shape: float, blocks: tuple[int, ...]) -> Array:
    exact = [shape + np.arange(_LINE_EXACT)] if blocks[0] == _LINE_EXACT else []
    inverter = _inverter(
        exact + [_block_shapes(shape, k, 4 * k, _line_points(shape)) for k in blocks]
    )
    size = inverter.shapes.size
    nodes = 160 if shape >= 1 and threshold > -100 else int(400 / min(1, math.sqrt(shape)))
    offsets = inverter.offsets(threshold, np.arange(size), np.full(size, shape), nodes)
    if exact and abs(threshold) < 1e-3:
        # A tiny first time needs relative accuracy. ρ is 0 at time 0, so one secant step gives it.
        offsets[:1] *= threshold / evaluate(exact[0][:1], exact[0][:1], offsets[:1])
    return offsets


@lru_cache(maxsize=16)
def _page_weights(shape: float, page: int) -> list[Array]:
    counts = np.arange(page_start(page), page_start(page + 1), dtype=float)
    return [
        _block_weights(
            shape, k, 4 * k, _line_points(shape), counts[(k <= counts) & (counts < 4 * k)]
        )
        for k in _page_blocks(page)
    ]


@lru_cache(maxsize=512)
def _line_page(threshold: float, shape: float, page: int) -> Array:
    known = _line_offsets(threshold, shape, _page_blocks(page))
    exact = _LINE_EXACT if page == 0 else 0
    blocks = zip(
        _page_weights(shape, page), known[exact:].reshape(-1, _line_points(shape)), strict=True
    )
    offsets = np.concatenate([known[:exact], *(np.einsum("ij,j->i", *pair) for pair in blocks)])
    counts = np.arange(page_start(page), page_start(page + 1))
    return np.asarray(np.expm1(offsets + np.log1p(counts / shape)))


def line(threshold: float, shape: float) -> Line:
    """Return the times at which ρ against the population equals the threshold.

    A negative time means that the count cannot reach the threshold.
    """
    return partial(_line_page, threshold, shape)


def fixed_line(times: Array) -> Line:
    """Return a boundary given as an array. Its last time holds for all higher counts."""
    return partial(_fixed_page, times)


def _fixed_page(times: Array, page: int) -> Array:
    return times.take(np.arange(page_start(page), page_start(page + 1)), mode="clip")


def first_times(boundary: Line, counts: int) -> Array:
    """Return a boundary for at least the first ``counts`` counts."""
    return np.concatenate([boundary(page) for page in range(page_of(max(counts - 1, 0)) + 1)])


def pair_capacity(blocks: int) -> int:
    """Return the count below which a pair table of this many blocks holds."""
    return int(_PAIR_EXACT * _PAIR_GROWTH**blocks)


@step
def position(count: float) -> float:
    """Return where a count lies along either axis of a pair table."""
    if count <= _DENSE_COUNTS:
        return count
    return _DENSE_COUNTS * (1 + math.log(count / _DENSE_COUNTS))


@step
def look_up(tables: Array, level: int, own: float, rival: float) -> float:
    """Interpolate one of a stack of pair tables at two positions."""
    row, column = int(own), int(rival)
    down, across = own - row, rival - column
    near, far = tables[level, row, column], tables[level, row + 1, column]
    near += across * (tables[level, row, column + 1] - near)
    far += across * (tables[level, row + 1, column + 1] - far)
    return float(near + down * (far - near))


@lru_cache(maxsize=8)
def _pair_layout(shape: float, blocks: int) -> tuple[list[Array], Array]:
    """Return the shapes at which roots are found, and the matrix that spreads them to a table."""
    places = np.arange(_DENSE_COUNTS * (1 + math.log(pair_capacity(blocks) / _DENSE_COUNTS)) + 2)
    counts = np.where(
        places <= _DENSE_COUNTS, places, _DENSE_COUNTS * np.exp(places / _DENSE_COUNTS - 1)
    )
    shapes = [shape + np.arange(_PAIR_EXACT)]
    spread = np.eye(counts.size, _PAIR_EXACT + blocks * _PAIR_POINTS)
    spread[_PAIR_EXACT:] = 0
    for block in range(blocks):
        low, high = pair_capacity(block), pair_capacity(block + 1)
        shapes.append(_block_shapes(shape, low, high, _PAIR_POINTS))
        # A block also serves the one row beyond it, so that adding blocks changes no lookup.
        rows = ~spread.any(axis=1) & (counts < high * math.exp(2 / _DENSE_COUNTS))
        column = _PAIR_EXACT + block * _PAIR_POINTS
        weights = _block_weights(shape, low, high, _PAIR_POINTS, counts[rows])
        spread[rows, column : column + _PAIR_POINTS] = weights
    return shapes, spread


@lru_cache(maxsize=1024)
def pair_offsets(threshold: float, shape: float, blocks: int) -> Array:
    inverter = _inverter(_pair_layout(shape, blocks)[0])
    size = inverter.shapes.size
    own, rival = np.divmod(np.arange(size * size), size)
    nodes = 64 if shape >= 1 and (-100 <= threshold <= -0.01 or threshold > 0) else 160
    return inverter.offsets(threshold, own, inverter.shapes[rival], nodes).reshape(size, size)


@lru_cache(maxsize=4)
def pair_table(threshold: float, shape: float, blocks: int) -> Array:
    """Return the ratio of the rival's mean to the candidate's at which a threshold is met.

    Rows follow the candidate's count and columns the rival's. A leave table includes the
    stalemate rule: it also waits until the rival, judged against the candidate, is above θℓ.
    """
    spread = _pair_layout(shape, blocks)[1]
    across = np.einsum("ij,kj->ik", pair_offsets(threshold, shape, blocks), spread)
    offsets = np.einsum("ij,jk->ik", spread, across)
    if threshold < 0:
        # The margin makes every return to a candidate take some time, even after rounding.
        offsets = np.maximum(offsets, -offsets.T) + 1e-12
    return np.asarray(np.exp(offsets))
