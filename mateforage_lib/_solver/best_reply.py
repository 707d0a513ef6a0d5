"""The best reply to a given worth of leaving: optimal stopping on (count, time), in units of β.

Counts are solved from the top down. For each, the unknown is U, the worth of the belief over and
above committing. The mean reward R is a martingale, so waiting costs m·R per unit time, a signal
brings the next count's U, and stopping pays max(0, worth of leaving - R).
"""

import numpy as np
from numpy.polynomial import chebyshev

from .._model.gamma import support
from .._model.world import UnitWorld
from .._support.checks import Array
from .._support.interpolation import interpolation
from .._support.jobs import Job

_NODES, _TO_SERIES = interpolation(40)
_LARGEST_DECAY = 500.0  # Survival factors within one piece of a window must not underflow.


def _grid(signal_rate: float, mortality: float, end: float, step: float) -> Array:
    """Return times so close that little chance of a signal or of death passes between them."""
    relative, absolute = step / 50, step / (signal_rate + 5 * mortality)
    switch = min(max(absolute / relative - 1, 0), end)
    early = np.expm1(np.arange(0, np.log1p(switch), relative))
    return np.append(early, np.arange(switch, end + 4 * absolute, absolute))


def _best_stop(decay: Array, income: Array, payoff: Array) -> Array:
    """Solve U[i] = max(payoff[i], income[i] + exp(-decay[i])·U[i + 1]) with array operations."""
    worth, spent = payoff.copy(), np.append(0, np.cumsum(decay))
    end = payoff.size - 1
    while end > 0:
        start = min(int(np.searchsorted(spent, spent[end] - _LARGEST_DECAY)), end - 1)
        survival = np.exp(spent[start] - spent[start : end + 1])
        to_come = np.append(0, np.cumsum((income[start:end] * survival[:-1])[::-1]))
        stopping = (worth[start : end + 1] * survival)[::-1] - to_come
        worth[start : end + 1] = (np.maximum.accumulate(stopping) + to_come)[::-1] / survival
        end = start
    return worth


def _crossing(times: Array, values: Array, index: int) -> float:
    """Return where a line through two neighbouring points is zero, kept between them."""
    fraction = values[index] / (values[index] - values[index + 1] or 1.0)
    return float(times[index] + np.clip(fraction, 0, 1) * (times[index + 1] - times[index]))


def _waiting_times(times: Array, advantage: Array, inside: int) -> tuple[float, float]:
    """Return the ends of the spell around ``inside`` in which waiting has the advantage."""
    stopping = np.flatnonzero(advantage <= 0)
    before, after = stopping[stopping < inside], stopping[stopping > inside]
    start = _crossing(times, advantage, before[-1]) if before.size else times[0]
    # At the far end the advantage is a rate, which belongs to the middle of each gap.
    middles = (times[1:] + times[:-1]) / 2
    return start, _crossing(middles, advantage, after[0] - 1) if after.size else times[-1]


def best_reply(
    world: UnitWorld, leaving: float, counts: int, job: Job, step: float = 0.25
) -> tuple[Array, Array]:
    """Return leave and commit times for a chooser who must decide on reaching ``counts``."""
    reward, mortality, shapes = world.reward, world.mortality, world.shape + np.arange(counts + 1)
    # Only beliefs that straddle the quality worth as much as leaving are worth refining.
    above = np.searchsorted(np.maximum.accumulate(reward.samples), leaving, side="right")
    pivots = reward.qualities[np.clip([above - 1, above], 0, reward.qualities.size - 1)]
    low, high = support(shapes, 13.0)
    latest = np.log1p(40 / mortality)
    starts = (np.log(shapes / pivots[1]) + low).clip(0, latest)
    ends = (np.log(shapes / pivots[0]) + high).clip(1e-3, latest)
    times = _grid(pivots[1], mortality, float(np.expm1(ends[-1])), step)
    logs = np.log1p(times)
    firsts = (np.searchsorted(logs, starts, side="right") - 1).clip(max=logs.size - 3)
    lasts = np.maximum(np.searchsorted(logs, ends), firsts + 2).clip(max=logs.size - 1)
    centres, halves = (logs[lasts] + logs[firsts]) / 2, (logs[lasts] - logs[firsts]) / 2
    at_nodes = reward.mean(shapes[:, None], centres[:, None] + halves[:, None] * _NODES)
    log_steps, time_steps = np.diff(logs), np.diff(times)

    leave, commit, later = np.zeros(counts + 1), np.zeros(counts + 1), np.zeros(times.size)
    for count in range(counts, -1, -1):
        window, gaps = slice(firsts[count], lasts[count] + 1), slice(firsts[count], lasts[count])
        place, when = (logs[window] - centres[count]) / halves[count], times[window]
        series = _TO_SERIES @ at_nodes[count]
        mean = chebyshev.chebval(place, chebyshev.chebtrim(series, 1e-13 * np.abs(series).max()))
        regret = leaving - mean
        worth = payoff = np.maximum(regret, 0)
        # Waiting is worth most where leaving and committing tie.
        tie = int(np.clip(np.count_nonzero(regret < 0) - 1, 0, regret.size - 2))
        leave[count] = commit[count] = _crossing(when, regret, tie)
        if count < counts:
            hazard, dying = shapes[count] * log_steps[gaps], mortality * time_steps[gaps]
            decay = hazard + dying
            # The next count's U, and R, are taken as straight across each gap.
            whole = -np.expm1(-decay) / decay
            far = (whole - np.exp(-decay)) / decay
            near, following = whole - far, later[window]
            income = hazard * (near * following[:-1] + far * following[1:])
            income -= dying * (near * mean[:-1] + far * mean[1:])
            worth = _best_stop(decay, income, payoff)
            advantage = (income + np.exp(-decay) * worth[1:] - payoff[:-1]) / decay
            if advantage[tie] > 0:
                commit[count], leave[count] = _waiting_times(when, advantage, tie)
        later[window] = worth
        job.report(1 - count / counts)
    return leave, commit
