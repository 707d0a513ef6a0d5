"""Turn simulated searches among remembered mates into means, with a standard error.

What it computes
----------------
Time is in units of β, and m = β/η is the *mortality*. A search that commits at the time T, to a
mate of quality u, scores

    X = R(u) · w,   w = exp(−m·T) / F(T)                                    (1)

where F(T) is the chance that it was followed for that long. A search that never commits has w = 0.
The searches are dealt into G equally likely *strata*. If stratum h has n_h of them, then

    V            = (1/G) · Σ_h  mean_h(X)                                   (2)
    Var(V)       = (1/G²) · Σ_h  Σ (X − mean_h(X))² / (n_h · (n_h − 1))     (3)
    P(mating)    = (2), with w for X
    mean time    = (1 − P(mating)) / m, as death comes at the rate m        (4)
    mean visits  = (2), for the visits begun before she commits or dies     (5)

Shortcuts, and why each is safe
-------------------------------
A. Death is not drawn for (1), but weighed. That has the same mean, and less variance.
B. A search must end, so it is followed only until (3 + E) / m₀. Here E is a standard exponential,
   and m₀ is the least mortality among the worlds. So F(T) = exp(−max(m₀·T − 3, 0)), and dividing
   by it in (1) undoes the loss. For (5), she dies at E / m, which always comes sooner.
C. The first two mates' quantiles lie in a unit square, which is cut into G small squares. Each is
   a stratum, so the luck of which pair she meets all but cancels.
D. Worlds with the same shape and travel time share their searches, and so do commit thresholds.
   Their errors are correlated, but each is right on its own.
"""

import math
import threading
from collections.abc import Sequence
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from .._model.boundaries import pair_capacity, pair_offsets, pair_table
from .._model.results import Measures, standard_error
from .._model.world import UnitWorld, require_mortal
from .._support.checks import Array, between, whole
from .._support.jobs import Job
from .._support.seeds import Seed, seed_number, stream
from .remembered_search import (
    COMMITMENT,
    OUTGREW_TABLES,
    Batch,
    Chooser,
    Mates,
    PairRule,
    searches,
)

_FEWEST_PER_STRATUM = 4  # (3) needs two, and is steadier with four.
_LIFETIMES_FOLLOWED = 3.0  # The 3 of shortcut B. Only exp(-3), or 5%, of choosers live longer.
_STRATA_PER_TASK = 512  # A task has its own random numbers, so threads cannot change a result.
_THRESHOLDS_AT_ONCE = 48  # Bounds the memory that the commit tables take.
_NEVER = 1e100  # Stands in for an infinite time, which would give ∞ − ∞ in (1).
# Generous guesses at the highest count. If they fall short, the tables grow and a task is rerun.
_COUNTS_PER_LIFETIME, _COUNTS_PER_SCORE = 30, 100


class _Sums(NamedTuple):
    """Some strata's terms of (2), (3) and (5), indexed [world, commit threshold]."""

    value: Array
    p_mate: Array
    p_death: Array  # Kept apart from p_mate, so that a tiny one keeps its digits.
    visits: Array
    variance: Array


def check_mates(world: UnitWorld, leave: float, mates: Any) -> int:
    require_mortal(world, "remembered mates, where a close contest can last for ever")
    between("eta / beta", world.lifetime, 0, 1.000001e5, "at most 1e5 for remembered mates")
    count = whole("mates", mates, 2, 100_000)
    if count > 2:  # A round of three or more cannot be summed, so each switch is simulated.
        between("leave", leave, -math.inf, -1e-4, "at most -1e-4 with more than two mates")
    return count


class _SharedSearches:
    """The searches that serve some worlds and some ascending commit thresholds (shortcut D)."""

    def __init__(self, worlds: list[UnitWorld], commit: Array, mates: int, n: int) -> None:
        self._worlds, self._commit, self._mates, self._n = worlds, commit, mates, n
        self._shape, self._travel = worlds[0].shape, worlds[0].travel
        self._mortalities = np.array([world.mortality for world in worlds])
        self._squares_per_side = max(1, math.isqrt(n // _FEWEST_PER_STRATUM))
        self._strata = self._squares_per_side**2  # G
        self._tables: dict[int, Array] = {}
        self._lock = threading.Lock()
        self._blocks = 2  # The size of the pair tables: see `pair_capacity`.
        self.task_starts = range(0, self._strata, _STRATA_PER_TASK)
        self.events = 0

    def find_boundaries(self, leave: Array) -> None:
        """Guess how large the tables must be, and fill their cache on every thread."""
        by_lifetime = _COUNTS_PER_LIFETIME / self._mortalities.min()
        by_thresholds = _COUNTS_PER_SCORE * (self._commit[-1] - leave.min())
        highest_count = self._shape * min(by_lifetime, by_thresholds)
        self._blocks = 2 if highest_count < pair_capacity(2) else 3

        def find(threshold: float) -> None:
            pair_offsets(threshold, self._shape, self._blocks)

        thresholds = [*self._commit, *leave]
        with Job("Finding boundaries") as job:
            list(job.map(find, thresholds, len(thresholds)))

    def _rule(self, leave: float, blocks: int, job: Job) -> PairRule:
        leave_table = pair_table(leave, self._shape, blocks)[None]
        with self._lock:
            if blocks not in self._tables:
                tables = [pair_table(threshold, self._shape, blocks) for threshold in self._commit]
                self._tables[blocks] = np.array(tables)
        capacity = pair_capacity(blocks)
        return PairRule(
            leave_table, self._tables[blocks], capacity, self._shape, self._travel, job.stopped
        )

    def run(self, job: Job, seed: int, task: tuple[float, int]) -> _Sums:
        """Simulate one task: a leaving threshold, and the strata from some start on."""
        leave, start = task
        strata = np.arange(start, min(start + _STRATA_PER_TASK, self._strata))
        each, spare = divmod(self._n, self._strata)
        sizes = each + (strata < spare)  # n_h
        batch = self._deal(stream(seed, start, 0), strata.repeat(sizes))

        quality, heard, rate, mean = np.empty((4, self._mates))
        mates = Mates(quality, heard, rate, mean, heap=np.empty(self._mates, np.int64))
        blocks, events = self._blocks, OUTGREW_TABLES
        while events == OUTGREW_TABLES:  # The same random numbers each time, so this adds no bias.
            rule = self._rule(leave, blocks, job)
            events = searches(stream(seed, start, 1), rule, mates, Chooser.zeros(), batch)
            blocks += 1
        with self._lock:
            self.events += events
        return self._add_up(batch, sizes)

    def _deal(self, rng: np.random.Generator, strata: np.ndarray) -> Batch:
        """Draw each search's first two mates (shortcut C), and its E (shortcut B)."""
        corners = np.column_stack(np.divmod(strata, self._squares_per_side))
        quantiles = (corners + rng.random(corners.shape)) / self._squares_per_side
        quantiles = quantiles.clip(max=1 - 1e-16)  # At 1 the quality would be infinite.
        if self._shape == 1:  # The same as below, and far quicker.
            first_two = -np.log1p(-quantiles)
        else:
            first_two = special.gammaincinv(self._shape, quantiles)

        lifetimes = rng.standard_exponential((strata.size, 1))  # E
        deaths = lifetimes / self._mortalities
        followed_until = (_LIFETIMES_FOLLOWED + lifetimes) / self._mortalities.min()
        checkpoints = np.hstack([deaths, followed_until])
        commits = np.empty((strata.size, self._commit.size), COMMITMENT)
        return Batch(first_two, checkpoints, commits, np.empty(checkpoints.shape))

    def _add_up(self, batch: Batch, sizes: np.ndarray) -> _Sums:
        """The arrays are indexed [commit threshold, search], with each stratum in one piece."""
        quality = batch.commits["quality"].T.copy()
        visits = batch.commits["visits"].T.copy()
        time = batch.commits["time"].T.copy().clip(max=_NEVER)
        overtime = (self._mortalities.min() * time - _LIFETIMES_FOLLOWED).clip(min=0)  # −log F(T)
        overtime *= time < _NEVER

        stratum_starts = np.cumsum(sizes) - sizes
        size = sizes.repeat(sizes)  # The n_h of each search.
        in_mean = 1 / (self._strata * size)  # (2)
        in_variance = in_mean / (self._strata * np.maximum(size - 1, 1))  # (3)

        def mean(values: Array) -> Array:
            # Not `@`, which wakes BLAS's own threads. They then spin, on the cores that ours need.
            return np.asarray(np.einsum("ij,j->i", values, in_mean))

        distinct_rewards = {world.reward for world in self._worlds}
        rewards = {reward: reward.function(quality) for reward in distinct_rewards}
        sums = _Sums(*np.empty((5, len(self._worlds), self._commit.size)))
        for i, world in enumerate(self._worlds):
            lost = -np.expm1(overtime - world.mortality * time)  # 1 − w
            weight = 1 - lost
            earned = weight * rewards[world.reward]  # (1)
            sums.value[i] = mean(earned)
            sums.p_mate[i] = mean(weight)
            sums.p_death[i] = mean(lost)
            sums.visits[i] = mean(np.minimum(visits, batch.visits_by[:, i]))

            stratum_means = np.add.reduceat(earned, stratum_starts, axis=1) / sizes
            earned -= stratum_means.repeat(sizes, axis=1)
            sums.variance[i] = np.einsum("ij,ij,j->i", earned, earned, in_variance)
        return sums


def _groups(worlds: Sequence[UnitWorld]) -> list[list[int]]:
    """Return the worlds that can share searches. Lifetimes ascend, as checkpoints must."""
    groups: dict[tuple[float, str], list[int]] = {}
    for index in sorted(range(len(worlds)), key=lambda index: -worlds[index].mortality):
        travel = f"{worlds[index].travel:.14g}"  # Dividing by β can change the last digit.
        groups.setdefault((worlds[index].shape, travel), []).append(index)
    return list(groups.values())


def sweep(
    worlds: Sequence[UnitWorld], leave: Array, commit: Array, mates: Any, n: Any, seed: Seed
) -> tuple[list[Measures], int]:
    """Return each world's measures, and the number of events that it took to simulate them."""
    n, seed = whole("n", n, 1), seed_number(seed)
    for world in worlds:
        mates = check_mates(world, leave.max(), mates)

    totals = np.zeros((len(_Sums._fields), len(worlds), commit.size, leave.size))
    events = 0
    ascending = np.argsort(commit)
    for group, low in product(_groups(worlds), range(0, commit.size, _THRESHOLDS_AT_ONCE)):
        rows = ascending[low : low + _THRESHOLDS_AT_ONCE]
        shared = _SharedSearches([worlds[index] for index in group], commit[rows], mates, n)
        shared.find_boundaries(leave)
        tasks = product(leave.tolist(), shared.task_starts)
        tasks_per_column = len(shared.task_starts)
        with Job("Simulating") as job:
            parts = job.map(partial(shared.run, job, seed), tasks, leave.size * tasks_per_column)
            for done, part in enumerate(parts):
                column = done // tasks_per_column
                totals[:, np.array(group)[:, None], rows, column] += part
        events += shared.events

    results = []
    for index, world in enumerate(worlds):
        sums = _Sums(*totals[:, index])
        mean_time = sums.p_death * world.lifetime  # (4)
        error = standard_error(world, sums.variance, n)
        results.append(Measures(sums.value, sums.p_mate, mean_time, sums.visits, error))
    return results, events
