"""Rewards as a user gives them: the paper's, or any function of quality."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._support.checks import Array, finite_array, positive
from .reward_survey import Survey, survey_points

Reward = Callable[[Array], ArrayLike]

_NEGLIGIBLE = 1e-12


@dataclass(frozen=True)
class TanhReward:
    r"""The paper's reward, which levels off as quality rises. Chapter 1 introduces it.

    .. math:: R(\lambda) = c_2 \tanh(c_1 \lambda)

    Parameters
    ----------
    c1 : float
        How soon it levels off. Positive.
    c2 : float
        The level. Positive.

    Examples
    --------
    >>> import mateforage_lib as mf
    >>> mf.TanhReward(c1=1, c2=1)([0.5, 1, 2, 4]).round(2)
    array([0.46, 0.76, 0.96, 1.  ])
    """

    c1: float
    c2: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "c1", positive("c1", self.c1))
        object.__setattr__(self, "c2", positive("c2", self.c2))

    def __call__(self, quality: ArrayLike) -> Array:
        """Return the reward for each quality."""
        reward: Array = self.c2 * np.tanh(self.c1 * finite_array("quality", quality, low=0))
        return reward


class CheckedReward:
    """A user's reward as a function of u = βλ, which says what is wrong if it misbehaves.

    A formula such as exp(x) / (1 + exp(x)) breaks down long after its curve has levelled off.
    Beyond such a point the level holds.
    """

    def __init__(self, reward: Reward, beta: float, shape: float) -> None:
        self._reward, self._beta, self._shape = reward, beta, shape
        self._lowest, self._highest = self._find_breakdowns()

    def __call__(self, quality: Array) -> Array:
        values = self._evaluate(quality.clip(self._lowest, self._highest))
        bad = ~np.isfinite(values)
        if bad.any():
            what = "NaN" if np.isnan(values[bad][0]) else "inf"
            where = quality[bad][0] / self._beta
            raise ValueError(f"reward must be finite, but it returned {what} at quality {where:g}")
        return values

    def survey(self) -> Survey:
        """Try the reward everywhere, and for as far beyond the population as it will go."""
        usual, far = survey_points(self._shape)
        rewards = self(usual)
        try:
            far_rewards = self._evaluate(far.clip(max=self._highest))
        except (ArithmeticError, LookupError, TypeError):  # Such as a table that ends.
            far_rewards = np.empty(0)
        finite = np.logical_and.accumulate(np.isfinite(far_rewards))
        qualities = np.append(usual, far[: finite.sum()])
        return Survey(qualities, np.append(rewards, far_rewards[finite]), self._shape)

    def _evaluate(self, quality: Array) -> Array:
        flat = quality.ravel() / self._beta
        try:
            with np.errstate(all="ignore"):
                values = np.asarray(self._reward(flat))
        except (TypeError, ValueError) as error:
            raise TypeError(
                "reward must take a NumPy array of qualities (use np.where, not if), "
                f"but it raised {type(error).__name__}: {error}"
            ) from error
        if values.dtype.kind not in "biuf":
            raise TypeError(f"reward must return real numbers, but it returned {values.dtype}")
        if values.shape != flat.shape:
            raise ValueError(
                f"reward must return one value per quality: given shape {flat.shape}, "
                f"it returned shape {values.shape}"
            )
        return values.astype(float).reshape(quality.shape)

    def _find_breakdowns(self) -> tuple[float, float]:
        """Return the qualities below and above which the level holds: 0 and inf, as a rule."""
        qualities, _ = survey_points(self._shape)
        values = self._evaluate(qualities)
        finite = np.flatnonzero(np.isfinite(values))
        lowest, highest = 0.0, math.inf
        if finite.size < 2:
            return lowest, highest
        first, last = finite[0], finite[-1]
        if first > 0 and (
            self._hardly_met(qualities[finite], values[finite])
            or self._levels_off(values[finite[:2]], qualities[first - 1])
        ):
            lowest = qualities[first]
        if last + 1 < values.size and self._levels_off(values[finite[-2:]], qualities[last + 1]):
            highest = qualities[last]
        return lowest, highest

    def _hardly_met(self, qualities: Array, values: Array) -> bool:
        """Say whether those below the first quality are too few to matter, as at a 0/0."""
        share_below = special.gammainc(self._shape, qualities[0])
        mean_size = Survey(qualities, values, self._shape).mean_size
        at_stake = share_below * max(abs(values[0]), mean_size)
        return bool(share_below < _NEGLIGIBLE and at_stake <= _NEGLIGIBLE * mean_size)

    def _levels_off(self, last_two: Array, failing_quality: float) -> bool:
        """Say whether the curve was level, and then failed only because a number overflowed."""
        if not math.isclose(*last_two, rel_tol=_NEGLIGIBLE):
            return False
        try:
            with np.errstate(all="ignore", over="raise"):
                self._reward(np.array([failing_quality / self._beta]))
        except FloatingPointError:
            return True
        return False
