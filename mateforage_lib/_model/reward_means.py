"""The mean of a reward under gamma beliefs, by Gauss's rule on panels of log quality."""

from collections.abc import Callable
from copy import copy
from functools import lru_cache

import numpy as np
from numpy.polynomial import legendre

from .._support.checks import Array
from .gamma import support
from .reward_panels import Panels
from .reward_survey import SMALLEST_QUALITY, Survey, survey_points, usual_qualities

_NODES, _WEIGHTS = legendre.leggauss(12)
_BATCH = 256


class UnitReward:
    """A reward as a function of u = βλ, with all that the solvers know about it."""

    def __init__(self, function: Callable[[Array], Array], survey: Survey) -> None:
        shape = survey.shape
        self.function = function
        self.qualities = usual_qualities(shape)
        self.samples = function(self.qualities)
        self._drops = survey.drops()
        self.is_steep = self._drops.size > 1  # Whether its mean rests on rare candidates.
        panels = Panels(function, survey)
        self._edges = panels.edges
        self._probes = np.append(self.qualities, np.exp(panels.centres))
        self._probed = function(self._probes)
        self.baseline = float(self.mean(np.array([shape]), np.zeros(1))[0])
        self.ceiling = self._largest(shape, 40.0)  # That a search could meet.
        self.scale = self._largest(shape, 7.0)  # That one in a thousand candidates offers.

    def _largest(self, shape: float, drop: float) -> float:
        within = self.qualities <= shape * np.exp(support(shape, drop)[1])
        return float(np.abs(self.samples[within]).max())

    def has_changed(self) -> bool:
        """Say whether the function now gives other values than those that are kept here."""
        change = np.abs(self.function(self._probes) - self._probed)
        return bool((change > 1e-9 * np.abs(self._probed) + 1e-13 * self.scale).any())

    def mean_of_better(self, floor: float, shape: float) -> float:
        """Return the population's mean of max(reward, floor)."""
        logs = np.union1d(np.log(self.qualities), self._edges)
        above = self.function(np.exp(logs)) > floor
        crossings = np.flatnonzero(above[1:] != above[:-1])
        left, right = logs[crossings], logs[crossings + 1]
        for _ in range(40 if crossings.size else 0):  # The floor adds kinks: find them.
            middle = (left + right) / 2
            same = (self.function(np.exp(middle)) > floor) == above[crossings]
            left, right = np.where(same, middle, left), np.where(same, right, middle)
        floored = copy(self)
        floored.function = lambda quality: np.maximum(self.function(quality), floor)
        floored._edges = np.union1d(self._edges, left)
        return float(floored.mean(np.array([shape]), np.zeros(1))[0])

    def mean(self, shape: Array, log_rate: Array) -> Array:
        """Return the mean reward under each belief Gamma(shape, exp(log_rate))."""
        shape, log_rate = np.broadcast_arrays(shape, log_rate)
        flat_shape, centre = shape.ravel(), (np.log(shape) - log_rate).ravel()
        means = np.empty(centre.size)
        for start in range(0, centre.size, _BATCH):
            part = slice(start, start + _BATCH)
            means[part] = self._mean(flat_shape[part], centre[part])
        return means.reshape(shape.shape)

    def _panels(self, shape: Array, centre: Array) -> tuple[np.ndarray, Array, Array]:
        """Return the belief that each panel belongs to, and the panel's two edges."""
        lows, highs = (centre + edge for edge in support(shape, self._drops[:, None]))
        own = np.vstack([lows, (lows[0] + centre) / 2, centre, (centre + highs[0]) / 2, highs]).T
        low, high = lows[-1], highs[-1]
        # Add the reward's edges to each belief's own, and drop the panels that come out empty.
        start, end = np.searchsorted(self._edges, low), np.searchsorted(self._edges, high)
        inner = self._edges.take(start[:, None] + np.arange((end - start).max()), mode="clip")
        edges = np.sort(np.hstack([own, inner.clip(low[:, None], high[:, None])]), axis=1)
        belief, panel = np.nonzero(np.diff(edges, axis=1) > 0)
        return belief, edges[belief, panel], edges[belief, panel + 1]

    def _mean(self, shape: Array, centre: Array) -> Array:
        """``centre`` is the log of each belief's mean, and y is measured from it."""
        belief, left, right = self._panels(shape, centre)
        half = (right - left) / 2
        y = (left + half - centre[belief]) + half * _NODES[:, None]
        ratio = np.exp(y)
        density = np.exp(shape[belief] * (y - (ratio - 1)))
        quality = ratio * np.exp(centre)[belief]
        reward = self.function(quality.clip(SMALLEST_QUALITY, self.qualities[-1]))
        mass = half * np.einsum("i,ij->j", _WEIGHTS, density)
        total = half * np.einsum("i,ij,ij->j", _WEIGHTS, density, reward)
        return np.asarray(np.bincount(belief, total) / np.bincount(belief, mass))


@lru_cache(maxsize=64)
def unit_tanh(shape: float) -> UnitReward:
    """Return the default reward, which every β shares."""
    qualities = np.concatenate(survey_points(shape))
    return UnitReward(np.tanh, Survey(qualities, np.tanh(qualities), shape))
