"""What a commitment earns: the mean reward under the chooser's belief at that moment."""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from .._model.boundaries import Line, page_of, page_start
from .._model.world import UnitWorld
from .._support.checks import Array
from .._support.compiling import kernel
from .._support.interpolation import interpolation
from .walk import Rows

_PAGES_KEPT = 8
_SAMPLES = 20
_SEGMENTS = (4, 16, 40, 80, 256)  # Where the parts of page 0 meet.


class _Series(NamedTuple):
    """Chebyshev series in (log(1 + time) - centre)·scale, one for each count from start."""

    start: int
    centre: Array
    scale: Array
    terms: Array
    coefficients: Array  # The series end to end.


class CommitRewards:
    """Rewards along a threshold's boundary. They depend on θs alone, so a row of a map shares them.

    A count commits only between the previous deadline and its own, so a short series holds them.
    """

    def __init__(self, world: UnitWorld, commit: Line) -> None:
        self._world, self._commit = world, commit
        self._known: dict[int, _Series] = {}

    def __call__(self, rows: Rows) -> Array:
        """Return the reward of each row. Their counts ascend, within one page."""
        rewards = np.log(1 + rows.time)
        if rewards.size:
            page = page_of(int(rows.count[0]))
            series = self._known.get(page)
            while series is None or series.start + series.centre.size <= rows.count[-1]:
                series = self._extend(page, series)
            _evaluate(series, rows.count, rewards)
        return rewards

    def _extend(self, page: int, known: _Series | None) -> _Series:
        """Fit more of a page. Most courtships are short, so page 0 is fitted part by part."""
        low = page_start(page) + (known.centre.size if known else 0)
        series = self._fit(page, low, min(k for k in (*_SEGMENTS, page_start(page + 1)) if k > low))
        if known:
            series = _Series(known.start, *map(np.append, known[1:], series[1:]))
        if page < _PAGES_KEPT:
            self._known[page] = series
        return series

    def _fit(self, page: int, low: int, high: int) -> _Series:
        deadlines = np.append(self._commit(page - 1)[-1] if page else 0.0, self._commit(page))
        edges = np.log1p(deadlines[low - page_start(page) :][: high - low + 1].clip(min=0))
        centre, half = (edges[1:] + edges[:-1]) / 2, np.diff(edges) / 2
        shapes = self._world.shape + np.arange(low, high)
        # Any reward is smooth on the scale of the belief's width, which bounds the error.
        reach, points = (half * np.sqrt(shapes + 2)).max() / 2, 2
        while reach**points / math.sqrt(math.factorial(points)) > 2e-9 and points < 64:
            points += 1
        if self._world.reward.is_steep:  # That bound is a share of its huge, rare values.
            points *= 3
        nodes, to_series = interpolation(points)
        used, values = half > 0, np.zeros((points, shapes.size))
        values[:, used] = self._means(shapes[used], centre[used] + half[used] * nodes[:, None])
        coefficients = np.einsum("ij,jk->ki", to_series, values).ravel()
        terms = np.full(half.size, float(points))
        return _Series(low, centre, 1 / half.clip(1e-300), terms, coefficients)

    def _means(self, shapes: Array, log_rates: Array) -> Array:
        """Return mean rewards along the boundary, from a few counts where a polynomial fits."""
        mean = self._world.reward.mean
        if shapes.size < 4 * _SAMPLES or shapes[0] < 4 * _SAMPLES:
            return mean(shapes, log_rates)
        nodes = interpolation(_SAMPLES, with_ends=True).nodes
        picks = np.round((1 + nodes) / 2 * (shapes.size - 1)).astype(int)  # The nearest counts.
        basis = chebyshev.chebvander(np.linspace(-1, 1, shapes.size), _SAMPLES - 1)
        series = np.linalg.solve(basis[picks], mean(shapes[picks], log_rates[:, picks]).T)
        if np.abs(series[-3:]).max() <= 1e-10 * np.abs(series[0]).min():
            return np.asarray(np.einsum("ij,jk->ki", basis, series))
        halves = slice(shapes.size // 2), slice(shapes.size // 2, None)
        return np.hstack([self._means(shapes[half], log_rates[:, half]) for half in halves])


@kernel
def _evaluate(series: _Series, counts: Array, values: Array) -> None:
    """Turn each row's log(1 + time) into its reward."""
    column = -1
    start = end = 0
    for row in range(values.size):
        while series.start + column < counts[row]:
            column += 1
            start, end = end, end + int(series.terms[column])
        place = float((values[row] - series.centre[column]) * series.scale[column])
        ahead = further = 0.0
        for at in range(end - 1, start, -1):  # Clenshaw's recurrence.
            ahead, further = float(series.coefficients[at]) - further + 2 * place * ahead, ahead
        values[row] = series.coefficients[start] - further + place * ahead
