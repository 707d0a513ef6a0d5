"""What the chooser believes about a candidate, and how it compares two beliefs."""

from dataclasses import astuple, dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._support.checks import (
    Array,
    Numbers,
    broadcast,
    finite_array,
    instance,
    is_array,
    not_negative,
    positive,
    whole,
    whole_array,
)
from .log_odds import evaluate


@dataclass(frozen=True)
class Belief:
    r"""A gamma distribution over a candidate's quality λ, or an array of them. See Chapter 2.

    .. math:: p(\lambda) = \frac{b^a}{\Gamma(a)} \lambda^{a - 1} e^{-b\lambda}

    Parameters
    ----------
    shape : float or array
        a: the prior's shape plus the signals heard. Positive.
    rate : float or array
        b: the prior's rate β plus the time spent listening. Positive.

    Examples
    --------
    >>> import mateforage_lib as mf
    >>> belief = mf.Belief(shape=1, rate=1).update(signals=2, time=4)
    >>> belief, belief.mean
    (Belief(shape=3.0, rate=5.0), 0.6)
    """

    shape: Numbers
    rate: Numbers

    def __post_init__(self) -> None:
        if is_array(self.shape) or is_array(self.rate):
            arrays = {name: finite_array(name, value) for name, value in vars(self).items()}
            for name, array in zip(arrays, broadcast(**arrays), strict=True):
                positive(name, array.min(initial=1))
                vars(self)[name] = np.broadcast_to(array, array.shape)  # Read-only.
        else:
            vars(self).update(shape=positive("shape", self.shape), rate=positive("rate", self.rate))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Belief) and np.array_equal(astuple(self), astuple(other))

    @property
    def mean(self) -> Numbers:
        """The expected quality, shape / rate."""
        return self.shape / self.rate

    def update(self, signals: ArrayLike = 0, time: ArrayLike = 0.0) -> "Belief":
        """Apply Bayes' rule: k signals in a time t turn (a, b) into (a + k, b + t).

        Parameters
        ----------
        signals : int or array
        time : float or array
            Arrays broadcast, and give an array of beliefs.

        Returns
        -------
        Belief
        """
        heard = (
            whole_array("signals", signals) if is_array(signals) else whole("signals", signals, 0)
        )
        spent = finite_array("time", time, low=0) if is_array(time) else not_negative("time", time)
        if is_array(heard) or is_array(spent):
            broadcast(belief=self.shape, signals=heard, time=spent)
        return Belief(self.shape + heard, self.rate + spent)

    def pdf(self, quality: ArrayLike) -> Array:
        """Return the probability density at each quality."""
        rate, quality = broadcast(belief=self.rate, quality=finite_array("quality", quality, low=0))
        log_density = special.xlogy(self.shape - 1, rate * quality) - rate * quality
        density: Array = rate * np.exp(log_density - special.gammaln(self.shape))
        return density


def log_odds(belief: Belief, rival: Belief) -> Numbers:
    r"""Find the score ρ: the log-odds that a candidate beats his rival. Chapter 2 derives it.

    .. math:: \rho = \int_0^\infty p_\text{rival}(\lambda_0)
              \ln\frac{P(\lambda > \lambda_0)}{P(\lambda < \lambda_0)}\,d\lambda_0

    Swapping the arguments does not simply change the sign.

    Parameters
    ----------
    belief : Belief
        About the candidate.
    rival : Belief
        About another candidate, or the population. Arrays of beliefs broadcast.

    Returns
    -------
    float or array
        ρ, right to 1e-9, relative once it exceeds 1, for counts up to 100,000.

    Examples
    --------
    After two minutes, she needs two signals to think well of him:

    >>> import mateforage_lib as mf
    >>> population = mf.Belief(shape=1, rate=1)
    >>> beliefs = population.update(signals=[0, 1, 2, 3], time=2)
    >>> mf.log_odds(beliefs, rival=population).round(2)
    array([-2.55, -0.69,  0.86,  2.35])
    """
    instance("belief", belief, Belief)
    shape, rival_shape = broadcast(
        belief=belief.shape, rival=instance("rival", rival, Belief).shape
    )
    with np.errstate(all="ignore"):
        # One log of a ratio keeps more digits, which large shapes magnify.
        offset = np.log((rival_shape / shape) * (belief.rate / rival.rate))
    in_parts = np.log(rival_shape) - np.log(shape) + np.log(belief.rate) - np.log(rival.rate)
    offset = np.where(np.abs(offset) < 690, offset, in_parts)
    rho, differ = np.zeros(shape.shape), (shape != rival_shape) | (belief.rate != rival.rate)
    rho[differ] = evaluate(shape[differ], rival_shape[differ], offset[differ])
    return rho if rho.ndim else float(rho)
