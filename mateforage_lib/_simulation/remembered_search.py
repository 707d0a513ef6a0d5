"""Simulate the search among remembered mates of chapters 5 and 11, from event to event.

What it computes
----------------
Time is in units of β. Mate i has a quality u_i, drawn from Gamma(α, 1). After k_i signals in a
listening time t_i, the belief about him has the shape a_i = α + k_i, the rate b_i = 1 + t_i and
the mean a_i / b_i. She listens to the *current* mate. His *rival* is the other with the best mean.

The score depends only on the two counts and on

    ratio = (rival's mean) / (current mean) = (rival's mean) · b / a

which rises in silence and falls at a signal. A *pair table* holds, for each two counts, the ratio
at which the score meets a threshold (see `boundaries.pair_table`). So she

    commits, if          ratio ≤ commit table                               (1)
    leaves, after the    wait = leave table · a / (rival's mean) − b        (2)

unless a signal comes first. Signals are Poisson: the next comes once the *hazard*, the sum of
u·dt over her listening, reaches a standard exponential draw. On leaving she goes to the rival.

Nobody dies here. Each commitment is noted with its time, and `remembered_estimates` weighs it.

Shortcuts, and why each is safe
-------------------------------
A. θs only stops a search, and never steers it. So one search serves an ascending list of commit
   thresholds: it notes where it would have stopped for each, and carries on to the next.
B. The hazard that is still needed is carried from visit to visit. An exponential has no memory.
C. A run of signals that cannot make her commit is drawn at once: see `_safe_run` and `_hear`.
D. A fickle chooser swaps between two silent mates very often. See `_skip_silent_rounds`.
E. Mates who have not been met are all alike, so each is drawn only when he becomes the rival.
   The others wait in a binary heap, with the best mean on top.
"""

import math
from typing import NamedTuple

import numpy as np

from .._model.boundaries import look_up, position
from .._support.checks import Array
from .._support.compiling import Record, kernel, step

COMMITMENT = np.dtype([("quality", float), ("time", float), ("visits", float)], align=True)
OUTGREW_TABLES = -1

# Shortcut C. These were tuned for speed, and any other values would give the same distribution.
_SHORTEST_RUN = 5
_SHARE_OF_EXPECTED, _SHARE_OF_NEEDED, _SHRINKING = 0.7, 0.85, 0.6
# Shortcut D. By the third silent visit, both arrivals of a round have been tested against (1).
_SILENT_VISITS_TO_SKIP = 3
# Mates left at the same boundary have equal means. If rounding broke such a tie, a seed would give
# another path on another processor. So one mean must beat another by this factor.
_CLEARLY = 1 + 1e-10


class PairRule(NamedTuple):
    """The rule as stacks of pair tables, with what else a search needs to know."""

    leave: Array  # One table.
    commit: Array  # One for each commit threshold.
    capacity: int  # The tables hold counts below this.
    shape: float  # α
    travel: float
    stopped: np.ndarray  # Its one entry becomes True on Ctrl-C.


class Mates(NamedTuple):
    quality: Array  # u
    heard: Array  # k
    rate: Array  # b
    mean: Array  # As it was when she last left him.
    heap: np.ndarray  # All those she has met, but for the current one and his rival.


class Chooser(Record):
    current: int
    rival: int
    met: int  # How many mates have been drawn.
    own_place: float  # Where the two counts lie along the tables.
    rival_place: float
    rival_mean: float
    third_mean: float  # No less than the mean of any other mate.
    clock: float
    visits: float
    hazard_to_signal: float
    silent_visits: int  # In a row, between the same two mates.
    threshold: int  # The lowest commit threshold that has not yet been met.
    checkpoints_passed: int


class Batch(NamedTuple):
    """A row for each search."""

    first_two: Array  # The qualities of the first two mates.
    checkpoints: Array  # Ascending times at which to note her visits. The last ends the search.
    commits: np.ndarray  # Filled in, with a COMMITMENT for each commit threshold.
    visits_by: Array  # Filled in, with the visits begun by each checkpoint.


@kernel
def searches(
    rng: np.random.Generator, rule: PairRule, mates: Mates, she: Chooser, batch: Batch
) -> int:
    """Run a batch. Return the number of events simulated, or OUTGREW_TABLES."""
    events = 0
    for search in range(len(batch.first_two)):
        commits = batch.commits[search]
        checkpoints, visits_by = batch.checkpoints[search], batch.visits_by[search]
        _begin(rng, rule, mates, she, batch.first_two[search])
        while she.threshold < commits.size and not rule.stopped[0]:
            events += 1
            _pass_checkpoints(she, checkpoints, visits_by)
            if she.checkpoints_passed == checkpoints.size:
                break

            shape = rule.shape + mates.heard[she.current]
            rate = mates.rate[she.current]
            ratio = she.rival_mean * rate / shape
            commit_ratio = look_up(rule.commit, she.threshold, she.own_place, she.rival_place)
            if ratio <= commit_ratio:  # (1)
                _note(commits, she.threshold, mates.quality[she.current], she.clock, she.visits)
                she.threshold += 1
                continue

            leave_ratio = look_up(rule.leave, 0, she.own_place, she.rival_place)
            wait = leave_ratio * shape / she.rival_mean - rate  # (2)
            hazard_to_leaving = mates.quality[she.current] * wait
            if she.hazard_to_signal < hazard_to_leaving:
                run = _safe_run(rule, mates, she, hazard_to_leaving, ratio, commit_ratio)
                _hear(rng, mates, she, hazard_to_leaving, run)
                if mates.heard[she.current] >= rule.capacity:
                    return OUTGREW_TABLES
                continue

            _wait_and_travel(rule, mates, she, wait)
            _pass_checkpoints(she, checkpoints, visits_by)
            _switch(rng, rule, mates, she)
            goes_on = she.checkpoints_passed < checkpoints.size
            if she.silent_visits >= _SILENT_VISITS_TO_SKIP and goes_on:
                checkpoint = checkpoints[she.checkpoints_passed]
                _skip_silent_rounds(rule, mates, she, wait / rate, checkpoint)

        for unmet in range(she.threshold, commits.size):
            _note(commits, unmet, 1.0, math.inf, math.inf)  # Any quality: it will weigh nothing.
        visits_by[she.checkpoints_passed :] = she.visits
    return events


@step
def _begin(
    rng: np.random.Generator, rule: PairRule, mates: Mates, she: Chooser, first_two: Array
) -> None:
    _meet(mates, 0, first_two[0])
    _meet(mates, 1, first_two[1])
    she.current, she.rival, she.met = 0, 1, 2
    she.own_place = she.rival_place = she.clock = 0.0
    she.threshold = she.checkpoints_passed = she.silent_visits = 0
    she.rival_mean = rule.shape
    she.visits = 1.0
    she.hazard_to_signal = rng.standard_exponential()


@step
def _meet(mates: Mates, mate: int, quality: float) -> None:
    mates.quality[mate] = quality
    mates.heard[mate] = 0.0
    mates.rate[mate] = 1.0


@step
def _mean(rule: PairRule, mates: Mates, mate: int) -> float:
    return (rule.shape + mates.heard[mate]) / mates.rate[mate]


@step
def _note(commits: np.ndarray, threshold: int, quality: float, time: float, visits: float) -> None:
    row = commits[threshold]
    row["quality"], row["time"], row["visits"] = quality, time, visits


@step
def _pass_checkpoints(she: Chooser, checkpoints: Array, visits_by: Array) -> None:
    while (
        she.checkpoints_passed < checkpoints.size
        and she.clock >= checkpoints[she.checkpoints_passed]
    ):
        visits_by[she.checkpoints_passed] = she.visits
        she.checkpoints_passed += 1


@step
def _safe_run(
    rule: PairRule, mates: Mates, she: Chooser, expected: float, ratio: float, commit_ratio: float
) -> float:
    """Return a number of signals that will probably all come before she leaves.

    Even if they all came at once, none but the last could make her commit.
    """
    heard = mates.heard[she.current]
    shape = rule.shape + heard
    needed = shape * (ratio / max(commit_ratio, 1e-9) - 1)  # To commit, if the table stood still.
    run = np.floor(min(_SHARE_OF_EXPECTED * expected, _SHARE_OF_NEEDED * needed))
    while run >= _SHORTEST_RUN:
        if heard + run < rule.capacity:
            ratio_then = she.rival_mean * mates.rate[she.current] / (shape + run - 1)
            place_then = position(heard + run - 1)
            if ratio_then > look_up(rule.commit, she.threshold, place_then, she.rival_place):
                break
        run = np.floor(_SHRINKING * run)
    return float(run)


@step
def _hear(
    rng: np.random.Generator, mates: Mates, she: Chooser, hazard_to_leaving: float, run: float
) -> None:
    """Listen until the next signal, or to the end of a run. A signal only puts off her leaving."""
    signals = 1.0
    hazard = she.hazard_to_signal
    if run >= _SHORTEST_RUN:
        signals = run
        hazard += rng.standard_gamma(run - 1)  # The sum of the other gaps.
        if hazard > hazard_to_leaving:
            # The run ends too late, so stop at the old leaving time. Given the first and the last
            # signal, each of the others lies uniformly between them.
            share = (hazard_to_leaving - she.hazard_to_signal) / (hazard - she.hazard_to_signal)
            signals = 1.0
            for _ in range(int(run) - 2):
                signals += rng.random() < share
            hazard = hazard_to_leaving
    time = hazard / mates.quality[she.current]
    heard = mates.heard[she.current] + signals
    mates.heard[she.current] = heard
    mates.rate[she.current] += time
    she.clock += time
    she.own_place = position(heard)
    she.silent_visits = 0
    she.hazard_to_signal = rng.standard_exponential()


@step
def _wait_and_travel(rule: PairRule, mates: Mates, she: Chooser, wait: float) -> None:
    if wait > 0:
        she.hazard_to_signal -= mates.quality[she.current] * wait
        mates.rate[she.current] += wait
        she.clock += wait
        she.silent_visits += 1
    else:  # She leaves on arrival.
        she.silent_visits = 0
    she.clock += rule.travel


@step
def _switch(rng: np.random.Generator, rule: PairRule, mates: Mates, she: Chooser) -> None:
    """Go to the rival. His own rival is a stranger, the best in the heap, or the one just left."""
    left = she.current
    mates.mean[left] = _mean(rule, mates, left)
    she.current = she.rival
    she.visits += 1

    in_heap = she.met - 2
    best_in_heap = mates.mean[mates.heap[0]] if in_heap else 0.0
    stranger = rule.shape if she.met < mates.quality.size else 0.0
    if stranger * _CLEARLY >= max(best_in_heap, mates.mean[left]):
        _add_to_heap(mates, in_heap, left)
        rival = she.met
        _meet(mates, rival, rng.standard_gamma(rule.shape))
        she.met += 1
    elif best_in_heap > mates.mean[left] * _CLEARLY:
        rival = mates.heap[0]
        _replace_top_of_heap(mates, in_heap, left)
    else:
        rival = left

    if rival == left:
        she.own_place, she.rival_place = she.rival_place, she.own_place
    else:
        she.own_place, she.rival_place = she.rival_place, position(mates.heard[rival])
        she.silent_visits = 0
    she.rival = rival
    she.rival_mean = _mean(rule, mates, rival)
    she.third_mean = max(best_in_heap, stranger, 1e-300) * _CLEARLY


@step
def _skip_silent_rounds(
    rule: PairRule, mates: Mates, she: Chooser, growth: float, checkpoint: float
) -> None:
    """Skip whole rounds, of one silent visit to each of the pair.

    In silence the counts stand still, and so do the tables. By (2), each round then multiplies
    both rates by 1 + growth, and brings back the same ratios, at which she did not commit. So n
    rounds add the share (1 + growth)^n − 1 to both rates. Skip as many as end before the next
    signal, the next checkpoint, and the moment when a third mate would look better.
    """
    current, rival, rate, quality = she.current, she.rival, mates.rate, mates.quality
    # If both rates grew by the share 1, this much time and hazard would pass.
    listening = rate[current] + rate[rival]
    hazard = quality[current] * rate[current] + quality[rival] * rate[rival]
    time_left = checkpoint - she.clock

    share_to_signal = she.hazard_to_signal / (hazard + 1e-300)
    share_to_checkpoint = time_left / listening
    share_to_third = min(she.rival_mean, _mean(rule, mates, current)) / she.third_mean - 1
    largest_share = max(min(share_to_signal, share_to_checkpoint, share_to_third), 0.0)
    log_growth = math.log1p(growth)
    rounds = np.floor(math.log1p(largest_share) / max(log_growth, 1e-15))
    # Travel takes time too. Skipping fewer rounds is always safe.
    while rounds and (
        listening * math.expm1(rounds * log_growth) + 2 * rounds * rule.travel > time_left
    ):
        rounds = np.floor(rounds / 2)

    share = math.expm1(rounds * log_growth)
    she.clock += listening * share + 2 * rounds * rule.travel
    she.hazard_to_signal = max(she.hazard_to_signal - hazard * share, 0.0)
    she.visits += 2 * rounds
    rate[current] *= 1 + share
    rate[rival] *= 1 + share
    she.rival_mean /= 1 + share


# In the heap, the mate at a place p is at least as good as his children, at 2p + 1 and 2p + 2.


@step
def _add_to_heap(mates: Mates, size: int, mate: int) -> None:
    """Put a mate at the end, and move him up past every worse parent."""
    heap, mean = mates.heap, mates.mean
    place = size
    while place > 0:
        parent = (place - 1) // 2
        if mean[heap[parent]] * _CLEARLY >= mean[mate]:
            break
        heap[place] = heap[parent]
        place = parent
    heap[place] = mate


@step
def _replace_top_of_heap(mates: Mates, size: int, mate: int) -> None:
    """Put a mate on top, and move him down for as long as his better child beats him."""
    heap, mean = mates.heap, mates.mean
    place = 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and mean[heap[child + 1]] > mean[heap[child]] * _CLEARLY:
            child += 1
        if mean[heap[child]] <= mean[mate] * _CLEARLY:
            break
        heap[place] = heap[child]
        place = child
    heap[place] = mate
