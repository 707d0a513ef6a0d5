"""The one-mate search, in which every candidate is a stranger. Time is in units of β."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._model.boundaries import first_times
from .._model.corridor import Corridor
from .._model.results import Measures, standard_error
from .._model.world import UnitWorld
from .._support.checks import Array
from .._support.compiling import kernel, step
from .._support.jobs import Job
from .._support.seeds import stream

OUTCOMES = ("commit", "leave", "death")
COMMIT, LEAVE, DEATH, TOO_MANY_SIGNALS = range(4)
CHUNK = 8192  # Searches that share a stream of random numbers.


class LineRule(NamedTuple):
    leave: Array
    commit: Array
    shape: float
    lifetime: float
    travel: float
    stopped: np.ndarray


def longer_rules(world: UnitWorld, corridor: Corridor, job: Job) -> Iterator[LineRule]:
    """Yield the rule with boundaries for ever more counts, until a run fits in them."""
    counts = 1024
    while True:
        times = first_times(corridor.leave, counts), first_times(corridor.commit, counts)
        yield LineRule(*times, world.shape, world.lifetime, world.travel, job.stopped)
        counts *= 8 if counts < 1e6 else 2


@step
def court(
    rng: np.random.Generator, rule: LineRule, quality: float, count: int, time: float, left: float
) -> tuple[int, int, float]:
    """Continue a courtship with some time ``left``. Return its outcome, count and length."""
    while time >= rule.commit[count]:
        if count + 1 == rule.leave.size:
            return TOO_MANY_SIGNALS, count, time
        time += rng.standard_exponential() / quality
        if time > left and left < rule.leave[count]:
            return DEATH, count, left
        if time > rule.leave[count]:
            return LEAVE, count, rule.leave[count]
        count += 1
    return COMMIT, count, time


@kernel
def _searches(
    rng: np.random.Generator, rule: LineRule, qualities: Array, times: Array, all_visits: Array
) -> bool:
    """Fill in each search's chosen quality (or -1), time and visits. Fail if counts run out."""
    shape, cycle = rule.shape, rule.leave[0] + rule.travel
    silence = shape * math.log1p(rule.leave[0])  # Minus the log chance of a visit with no signal.
    p_signal = -math.expm1(-silence)
    for search in range(qualities.size):
        end = rule.lifetime * rng.standard_exponential()
        chosen, clock, visits = -1.0, 0.0, 0.0
        if rule.commit[0] > 0:  # She commits unheard.
            chosen, end, visits = rng.standard_gamma(shape), 0.0, 1.0
        while chosen < 0 and clock < end and not rule.stopped[0]:
            # Silent visits are all alike, so a run of them is drawn at once.
            silent = np.floor(rng.standard_exponential() / silence)
            wait = math.expm1(-math.log1p(-p_signal * rng.random()) / shape)
            if clock + silent * cycle + wait >= end:
                visits += min(silent, np.floor((end - clock) / cycle)) + 1
                break
            clock, visits = clock + silent * cycle, visits + silent + 1
            quality = rng.standard_gamma(shape + 1) / (1 + wait)
            outcome, _, length = court(rng, rule, quality, 1, wait, end - clock)
            if outcome == TOO_MANY_SIGNALS:
                return False
            if outcome == DEATH:
                break
            if outcome == COMMIT:
                chosen, end = quality, clock + length
            clock += length + rule.travel
        qualities[search], times[search], all_visits[search] = chosen, end, visits
    return True


def simulate(world: UnitWorld, corridor: Corridor, n: int, seed: int) -> Measures:
    def run(start: int) -> Array:
        quality, time, visits = np.empty((3, min(CHUNK, n - start)))
        for rule in longer_rules(world, corridor, job):
            if _searches(stream(seed, start), rule, quality, time, visits):
                break
        mated = quality >= 0
        rewards = world.reward.function(np.where(mated, quality, 1.0)) * mated
        return np.array([rewards, mated, time, visits, rewards**2]).sum(axis=1)

    starts = range(0, n, CHUNK)
    with Job("Simulating") as job:
        sums = sum(job.map(run, starts, len(starts)), np.zeros(5))
    value, p_mate, time, visits, square = sums / n
    error = standard_error(world, max(square - value**2, 0) / max(n - 1, 1), n)
    return Measures(value, p_mate, time, visits, error)
