"""A first look at a reward R: how large it is, and how far into the tails its mean reaches.

Qualities are u = βλ. A tail is measured by its *drop*: where it is cut off, the population's
density has fallen to exp(-drop) of its peak.
"""

import math
from functools import cached_property

import numpy as np

from .._support.checks import Array
from .gamma import log_density, support

LOWEST_LOG = -40.0  # Jumps and kinks are looked for from u = exp(-40) up.
SMALLEST_QUALITY = 1e-300
_EDGE_DROP = 100.0  # Nobody meets a candidate beyond this.
# A reward that has not levelled off by here counts as unbounded. Looking farther could take for
# ever, with a reward that loops over the signals to be expected.
_FAR_QUALITY = 1e5

# The first drop is enough for a reward like tanh. A reward that grows needs more of them.
_DROPS = np.array([26.0, 39.0, 52.0, 65.0, 78.0, 91.0])
_MOST_MISSED = 1e-9  # The share of the mean of |R| that a cut-off may lose.
_SHARE_OF_BOUND = 1e-12  # A tiny mean need only be right to this share of the largest reward.
_LARGEST_BOUND = 1e9  # Or a huge reward, far out of reach, would excuse any error.


def usual_qualities(shape: float) -> Array:
    """Return qualities about 2% apart, up to the edge of the population."""
    top = math.log(shape) + float(support(shape, _EDGE_DROP)[1])
    return np.exp(np.linspace(LOWEST_LOG, top, 2049))


def survey_points(shape: float) -> tuple[Array, Array]:
    """Return ascending qualities that span the population, and more that go far beyond it."""
    usual = usual_qualities(shape)
    bottom = math.log(shape) + float(support(shape, _EDGE_DROP)[0])
    tiny = np.exp(np.arange(max(bottom, math.log(SMALLEST_QUALITY)), LOWEST_LOG - 0.1, 0.5))
    far = np.geomspace(usual[-1], _FAR_QUALITY, 300)[1:]
    return np.append(tiny, usual), far


class Survey:
    """A reward's values at ascending qualities, and rough sums of them over the population."""

    def __init__(self, qualities: Array, rewards: Array, shape: float) -> None:
        self.shape = shape
        self._sizes = np.abs(rewards)
        self._y = np.log(qualities / shape)
        shares = np.exp(log_density(np.array(shape), self._y)) * np.gradient(self._y)
        self._parts = shares * self._sizes
        self.mean_size = float(self._parts.sum())

    @cached_property
    def allowed_error(self) -> float:
        """The error in a mean that is too small to matter beside the largest reward, if any."""
        ends = np.append(self._sizes[:5], self._sizes[-5:])
        bound = self._sizes[5:-5].max()
        is_bounded = ends.max() <= 1.000001 * bound
        return _SHARE_OF_BOUND * min(float(bound), _LARGEST_BOUND) if is_bounded else 0.0

    def drops(self) -> Array:
        """Return the drops out to which means must be taken, or refuse the reward."""
        for count, drop in enumerate(_DROPS, start=1):
            low, high = support(self.shape, drop)
            # The first part stands for whatever lies below the survey.
            below = self._parts[0] + self._parts[self._y < low].sum()
            above = self._parts[self._y > high].sum()
            if below + above <= _MOST_MISSED * self.mean_size:
                return _DROPS[:count]
        if below + above <= self.allowed_error:
            return _DROPS
        where = "as quality rises" if above > below else "as quality nears 0"
        raise ValueError(
            f"reward grows too fast {where}: its mean is infinite, or rests on candidates too rare "
            "to be counted. Give it a limit, with np.clip, or let it grow more slowly"
        )
