"""From the exits of one courtship to the value of a whole one-mate search."""

import math
from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from .._model.boundaries import line
from .._model.corridor import Corridor, between_thresholds
from .._model.results import Measures
from .._model.reward_means import UnitReward
from .._model.world import UnitWorld
from .._support.checks import Array
from .._support.compiling import COMPILED, kernel, plus, step
from .._support.jobs import Job
from .commit_rewards import CommitRewards
from .courtship import Walk
from .walk import Rows

TOLERANCE = 1e-7
_COLUMNS_PER_TASK = 64
_DOUBLINGS = 8
_STEEP_FALL = 40.0  # The mean of λ^p falls at about the rate p, and p = 50 is refused.


class _Totals(NamedTuple):
    """Sums over a courtship's exits, by world, each weighted by the chance of living to see it."""

    commit: Array
    leave: Array
    duration: Array
    reward: Array


@step
def _survival(time: float, mortality: float) -> tuple[float, float]:
    """Return the chance of living to a time, and the mean of the smaller of it and the lifetime."""
    if not COMPILED or mortality == 0:
        dead = -math.expm1(-mortality * time)
        return math.exp(-mortality * time), dead / mortality if mortality else time
    # A series for a short time, then doubled: unlike a call to exp, this can be vectorised.
    short, series = min(time, 40 / mortality) / 2**_DOUBLINGS, 1.0
    for term in range(10, 1, -1):
        series = 1 - mortality * short * (1 / term) * series
    alive, lived = 1 - mortality * short * series, short * series
    for _ in range(_DOUBLINGS):
        alive, lived = alive * alive, lived + alive * lived
    return alive * (mortality * time < 40), lived


@kernel
def _tally(
    totals: _Totals, left: Rows, committed: Rows, rewards: Array, mortalities: Array
) -> None:
    for world in range(mortalities.size):
        mortality = float(mortalities[world])
        commit = leave = duration = reward = 0.0
        for i in range(left.time.size):
            alive, lived = _survival(float(left.time[i]), mortality)
            chance = float(left.chance[i])
            leave, duration = plus(leave, chance * alive), plus(duration, chance * lived)
        for i in range(committed.time.size):
            alive, lived = _survival(float(committed.time[i]), mortality)
            chance = float(committed.chance[i])
            commit, duration = plus(commit, chance * alive), plus(duration, chance * lived)
            reward = plus(reward, chance * alive * float(rewards[i]))
        totals.commit[world] += commit
        totals.leave[world] += leave
        totals.duration[world] += duration
        totals.reward[world] += reward


def _courtship_totals(
    worlds: Sequence[UnitWorld],
    corridor: Corridor,
    rewards: Callable[[Rows], Array],
    tolerance: float,
    go_on: Callable[[Walk], bool],
) -> _Totals:
    """The worlds share a shape and a reward. ``go_on`` is asked before each part of the walk."""
    mortalities = np.array([world.mortality for world in worlds])
    # A steep reward's mean falls quickly at first, which the walk must resolve like a mortality.
    steepest = [mortalities.max() + _STEEP_FALL] if worlds[0].reward.is_steep else []
    walk = Walk(corridor, worlds[0].shape, 1.0, np.append(mortalities, steepest))
    totals = _Totals(*np.zeros((4, len(worlds))))
    share = 0.5  # Of the largest reward: what the mean chosen mate is taken to be worth.
    while go_on(walk):
        left, committed = walk.advance(tolerance * share)
        _tally(totals, left, committed, rewards(committed), mortalities)
        if walk.settled:
            most = (totals.commit * worlds[0].reward.ceiling).tolist()
            found = min(abs(a) / b if b else 1 for a, b in zip(totals.reward, most, strict=True))
            if max(found, 1e-6) >= share or walk.now.undecided == 0:
                break
            share = max(0.9 * found, 1e-6)
    undecided, time = walk.now.undecided, walk.now.time
    totals.duration[:] += [undecided * _survival(time, world.mortality)[1] for world in worlds]
    return totals


def _whole_search(world: UnitWorld, totals: _Totals) -> Measures:
    """Leaving starts the search afresh, so each total is divided by the chance of not doing so."""
    time = totals.duration + totals.leave * _survival(world.travel, world.mortality)[1]
    ending = totals.commit + world.mortality * time  # As a sum, because it can be tiny.
    if np.any(ending <= 1e-13 * totals.duration):
        raise ValueError("the rule all but never commits, so eta must be finite for it to end")
    return Measures(totals.reward / ending, totals.commit / ending, time / ending, 1 / ending)


def solve(world: UnitWorld, corridor: Corridor) -> Measures:
    def row_by_row(rows: Rows) -> Array:
        return world.reward.mean(world.shape + rows.count, np.log1p(rows.time))

    def go_on(walk: Walk) -> bool:
        job.report(walk.progress)
        return True

    rewards = CommitRewards(world, corridor.commit) if corridor.smooth else row_by_row
    with Job("Solving") as job:
        totals = _courtship_totals([world], corridor, rewards, TOLERANCE, go_on)
    measures = _whole_search(world, _Totals(*np.ravel(totals)))
    if corridor.glances and world.travel == 0:
        return measures._replace(mean_visits=math.inf)
    return measures


def sweep(
    worlds: Sequence[UnitWorld], leave: Array, commit: Array, tolerance: float
) -> list[Measures]:
    """Solve every pair of thresholds in every world. Worlds that share a reward share each walk."""
    groups: dict[UnitReward, list[int]] = {}
    for index, world in enumerate(worlds):
        between_thresholds(world, leave.min(), commit.max())
        groups.setdefault(world.reward, []).append(index)

    def solve_row(task: tuple[list[int], int, int]) -> None:
        group, start, row = task
        alike = [worlds[index] for index in group]
        rewards = CommitRewards(alike[0], line(commit[row], alike[0].shape))
        columns = range(start, min(start + _COLUMNS_PER_TASK, leave.size))
        # Threads that start together go opposite ways, or each would find every boundary.
        goes_backward = rows.index(row) % 2 == 1
        for column in reversed(columns) if goes_backward else columns:
            corridor = between_thresholds(alike[0], leave[column], commit[row])
            totals[:, group, row, column] = _courtship_totals(
                alike, corridor, rewards, tolerance, lambda _: not job.stopped[0]
            )

    totals = np.empty((4, len(worlds), commit.size, leave.size))
    starts = range(0, leave.size, _COLUMNS_PER_TASK)
    # Low rows are quick but hold the GIL, so each is paired with a high row, which does not.
    order = np.argsort(commit)
    rows = np.column_stack([order[::-1], order]).ravel()[: commit.size].tolist()
    with Job("Sweeping") as job:
        tasks = product(groups.values(), starts, rows)
        list(job.map(solve_row, tasks, len(groups) * len(starts) * len(rows)))
    return [_whole_search(world, _Totals(*totals[:, i])) for i, world in enumerate(worlds)]
