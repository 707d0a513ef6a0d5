"""Cut log quality into *panels*, on each of which a reward is as smooth as a polynomial.

The panels close in on jumps and kinks, so a step is averaged as accurately as a tanh.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from .._support.checks import Array
from .._support.interpolation import interpolation
from .reward_survey import LOWEST_LOG, Survey, usual_qualities

_TEST_POINTS, _TO_SERIES = interpolation(14, with_ends=True)
_WIDEST, _NARROWEST = 2.0, 1e-12
_MOST_PANELS = 20_000
_FINE_ERROR = 1e-9  # Relative to the reward on the panel.
_ROUGH_ERROR = 5e-8  # Half of the error that is promised for a value.


class Panels:
    """``edges`` are the fewest that will do. ``centres`` crowd around every jump and kink."""

    def __init__(self, function: Callable[[Array], Array], survey: Survey) -> None:
        self._function, self._survey = function, survey
        qualities = usual_qualities(survey.shape)
        self._top = float(np.log(qualities[-1]))
        self._low_reward = np.abs(function(qualities[qualities < 10])).max()
        # Rounding makes a curve such as 1 + tanh(x) a fine staircase where it is nearly 0.
        for self._allows_rounding in (False, True):
            edges = self._split()
            if edges.size <= _MOST_PANELS:
                break
        else:
            raise ValueError(
                "reward must be smooth, to seven digits, apart from at most a few hundred jumps or "
                "kinks. This one is too rough to average"
            )
        self.centres = (edges[1:] + edges[:-1]) / 2
        self.edges = self._merge(edges)

    def _fit(self, left: Array, right: Array) -> tuple[Array, Array]:
        """Return Chebyshev coefficients on each panel, and the error that is allowed there."""
        points = left[:, None] + (right - left)[:, None] * (1 + _TEST_POINTS) / 2
        values = self._function(np.exp(points))
        return values @ _TO_SERIES.T, self._allowed(np.abs(values).max(axis=1), right)

    def _allowed(self, size: Array, right: Array) -> Array:
        if not self._allows_rounding:
            # Near a zero of the reward, go by a thousandth of its size among poor candidates.
            return _FINE_ERROR * (size + 1e-3 * self._low_reward)
        # Among the poorest 1% of candidates, an error counts only as much as they do.
        share_below = special.gammainc(self._survey.shape, np.exp(right))
        weight = (100 * share_below).clip(1e-30, 1)
        allowed: Array = _ROUGH_ERROR * (size + self._survey.mean_size / weight)
        return allowed + self._survey.allowed_error

    def _split(self) -> Array:
        """Halve every rough panel, until none is left or there are too many."""
        edges = [np.append(np.arange(LOWEST_LOG, -8, 0.5), np.linspace(-8, self._top, 200))]
        left, right = edges[0][:-1], edges[0][1:]
        while left.size and sum(map(len, edges)) <= _MOST_PANELS:
            coefficients, allowed = self._fit(left, right)
            error = np.abs(coefficients[:, -2:]).max(axis=1)
            rough = (error > allowed) & (right - left > _NARROWEST)
            middle = (left[rough] + right[rough]) / 2
            edges.append(middle)
            left, right = np.append(left[rough], middle), np.append(middle, right[rough])
        return np.sort(np.concatenate(edges))

    def _merge(self, edges: Array) -> Array:
        """From each edge that is kept, find by bisection the farthest that one panel can reach."""
        known = self._function(np.exp(self.centres))
        kept = [0]
        while (first := kept[-1]) < edges.size - 1:
            last = first + 1
            beyond = int(np.searchsorted(edges, edges[first] + _WIDEST, side="right"))
            while beyond - last > 1:
                trial = (last + beyond) // 2
                (coefficients,), (allowed,) = self._fit(edges[[first]], edges[[trial]])
                width = edges[trial] - edges[first]
                place = 2 * (self.centres[first:trial] - edges[first]) / width - 1
                miss = chebyshev.chebval(place, coefficients) - known[first:trial]
                if max(np.abs(miss).max(), *np.abs(coefficients[-2:])) <= allowed:
                    last = trial
                else:
                    beyond = trial
            kept.append(last)
        return edges[kept]
