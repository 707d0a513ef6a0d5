"""The exact chances of every way in which one courtship can end: the walk of the book's chapter 7.

What it computes
----------------
Time t is in units of β, and k counts the signals heard. p_k(t) is the share of a crowd of
choosers who are still listening at count k. At first p_0 = 1. A chooser at count k hears signals
at the rate r_k / (1 + s·t), where r_k = base + s·k and s is the ``slope``:

    s = 0, base = βλ    a candidate of known quality, who signals at the rate λ
    s = 1, base = α     a random candidate, whose λ is drawn from Gamma(α, rate β)

The rule has two kinds of *event*. At the leaving time of the lowest count, everyone at that count
leaves. At the deadline of the *gate*, the lowest count that commits, the gate rises by one.
Between events, the chances at any time t follow from those at an earlier time t₀:

    p_k(t) = S_k(x) · P_k(x)                                                (1)
    P_k(x) = Σ_j  c_{k−j} · r_{k−j} · … · r_{k−1} · x^j / j!,  j = 0, 1, …  (2)

    c_k    = p_k(t₀), the *snapshot*
    x      = (t − t₀) / (1 + s·t₀), the *lag*
    S_k(x) = exp(−r_k·x) if s = 0, or (1 + x)^(−r_k) if s = 1, the chance of *silence*

These are the Poisson and the negative binomial chances of j more signals. With the gate at g,
the share that commits in a time dt is

    p_{g−1}(t) · r_{g−1} / (1 + s·t) · dt                                   (3)

The result is a row (count, time, chance) for each part of the crowd that leaves or commits. Nobody
dies in the walk: the caller multiplies each row by exp(−m·t), where m = β/η is the *mortality*. So
one walk serves several worlds, each with its own m. Their mortalities never change the crowd. They
decide how far and how finely it must be followed, and weigh the optional tally of deaths.

`courtship.Walk` sets a walk up, as `Progress` and `Crowd` describe, and calls `walk` until it has
settled. It deals itself with a chooser who commits unheard. A `kernel` is compiled, along with the
`step` functions that it calls. If not `COMPILED`, the same code runs as plain Python.

Shortcuts, and why each is safe
-------------------------------
A. Chapter 7 works out every p_k at every event. Here an event only corrects the snapshot, so that
   (1) holds again from that event on. A corrected c_k is no longer a chance, and may be negative.
   This is exact, because (2) is linear in c and can be run backward: see `_leave` and
   `_raise_gate`.
B. The sum (2) stops at j = JUMPS. A new snapshot is taken so often that more signals than that have
   a chance below 1e-12. Corrections can magnify the loss, so the tests hold the result to 1e-8.
C. (3) is integrated by Gauss's rule with four nodes, over *stretches* of time. A stretch is short,
   and ends at any event that would put a kink in (3).
D. A leaving time far below the gate does not end a stretch: those choosers could not climb to the
   gate before it ends. They are taken out afterwards, as of their true leaving time.
E. At each snapshot, the counts at either end whose chance is negligible are dropped.
F. The walk stops when those still listening are too few to matter: see `_is_settled`.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import legendre

from .._support.checks import Array
from .._support.compiling import COMPILED, PORTABLE, Record, kernel, plus, step

# Shortcut B. A Poisson count of mean 8.7 exceeds 36 with a chance below 1e-12.
JUMPS = 36
_SIGNALS_PER_SNAPSHOT = 8.7
# Shortcut C. Four nodes integrate exp(-1.5·u), for u from 0 to 1, to about 1e-8. A stretch is far
# shorter than a snapshot lasts, so one always fits after a new snapshot.
_SIGNALS_PER_STRETCH = 1.5
_NODES = tuple(((1 + legendre.leggauss(4)[0]) / 2).tolist())
_WEIGHTS = tuple((legendre.leggauss(4)[1] / 2).tolist())
# Shortcut D. A stretch holds 32 signals with a chance below 1e-29.
_FAR_BELOW_GATE = 32

_KNOWN_QUALITY_MARGIN = 4  # See `_pace`. Stretches four times as short gain four more digits.
_LIFETIMES_TO_EXTINCTION = 40  # exp(-40) is 4e-18.
_SHARE_OF_DEATHS = 1e-5  # Turns a tolerance of 1e-7 into the 1e-12 promised for a tiny value.
STRETCHES_PER_CALL = 8192 if COMPILED else 1024  # Then the caller can show progress, or stop.

# The rest are for speed, and change no result. PORTABLE code runs on any processor.
_JUMPS_PER_PASS = 4 if PORTABLE else 12  # Divides JUMPS, and its constants fit in registers.
_VECTOR_LENGTH = 8  # The most numbers that a processor handles in one instruction.
_INVERSES: Any = np.append(0, 1 / np.arange(1.0, JUMPS + 1))  # 1/j, at index j.
_index: Any = np.uint32  # Tells the compiler that an index is not negative.
if not COMPILED:  # Python is far quicker with its own numbers.
    _INVERSES = _INVERSES.tolist()
    _index = int


class Conditions(NamedTuple):
    """What stays fixed during a call. The rule's times come a *page* of counts at a time."""

    base: float
    slope: float
    leave: Array  # The leaving time of count k is leave[k - leave_start]. These never fall.
    leave_start: int
    commit: Array  # The deadline of count k is commit[k - commit_start].
    commit_start: int
    mortalities: Array  # Ascending.
    stops: Array  # Further times at which the caller wants a stretch to end. The last is infinite.
    tolerance: float  # For shortcut F: about 1e-7.
    negligible: float  # For shortcut E: 1e-17 or less.


class Progress(Record):
    """At the start, gate and undecided are 1, shift is JUMPS, and all else is 0."""

    time: float
    snapshot_time: float  # t₀
    first: int  # The lowest count still listening.
    last: int  # The highest count that had a chance at t₀.
    gate: int
    shift: int  # c_k is snapshot[k + shift].
    next_stop: int
    undecided: float  # The share that was still listening at t₀.
    committed: float  # Roughly the share that has lived to commit, for shortcut F.
    time_spent: float  # Roughly Σ chance × time lived, over the rows so far, for shortcut F.
    left_rows: int  # How many rows this call has written.
    committed_rows: int


class Crowd(NamedTuple):
    """At the start the snapshot is all zeros, but for c_0 = 1."""

    now: Progress
    snapshot: Array  # JUMPS zeros below `first`, and room for 2·JUMPS counts beyond the page.
    factors: Array  # This and `sums` are room to work in, as long as the snapshot.
    sums: Array
    dying: Array  # The chance of dying at each count, under the least mortality. Empty if unwanted.


class Rows(NamedTuple):
    """Parts of the crowd that left, or that committed. Each call of `walk` writes from the top.

    There must be a row for each leaving time on the page, or four for each stretch of a call.
    """

    count: Array  # type: ignore[assignment]
    time: Array
    chance: Array


@kernel
def walk(given: Conditions, crowd: Crowd, left: Rows, committed: Rows) -> bool:
    """Return True once settled, or False to be called again, with the next page or fresh rows."""
    now = crowd.now
    now.left_rows = now.committed_rows = 0
    stretches = 0
    while now.first <= _highest_count(now):
        leave_row = now.first - given.leave_start
        commit_row = now.gate - given.commit_start
        if leave_row >= given.leave.size or commit_row >= given.commit.size:
            return False
        if given.leave[leave_row] <= now.time:
            _leave(given, crowd, float(given.leave[leave_row]), left)
        elif given.commit[commit_row] <= now.time:
            _raise_gate(given, crowd)
        elif stretches == STRETCHES_PER_CALL:
            return False
        else:
            end = _end_of_stretch(given, crowd)
            pace = _pace(given, now, now.snapshot_time) + given.mortalities[0]
            if (end - now.snapshot_time) * pace > _SIGNALS_PER_SNAPSHOT:
                _take_snapshot(given, crowd)
                if _is_settled(given, now):
                    return True
                continue
            if _highest_count(now) == now.gate - 1:  # Otherwise nobody is within reach of the gate.
                _commit(given, crowd, end, committed)
            if crowd.dying.size:
                _count_deaths(given, crowd, end)
            now.next_stop += int(end == given.stops[now.next_stop])
            now.time = end
            stretches += 1
    now.undecided = 0.0
    return True


# The terms of (1) and (2).


@step
def _highest_count(now: Progress) -> int:
    """Return the highest count at which anyone can be listening before the next snapshot."""
    return min(now.last + JUMPS, now.gate - 1)


@step
def _rate(given: Conditions, count: int) -> float:
    """Return r_k."""
    return given.base + given.slope * count


@step
def _lag(given: Conditions, now: Progress, time: float) -> float:
    """Return x."""
    return (time - now.snapshot_time) / (1 + given.slope * now.snapshot_time)


@step
def _silence(given: Conditions, rate: float, lag: float) -> float:
    """Return S_k(x), where ``rate`` is r_k."""
    return math.exp(-rate * (_log1p(lag) if given.slope else lag))


@step
def _log1p(x: float) -> float:
    """Return log(1 + x) = 2·(z + z³/3 + …). Below 0.02, four terms are exact and are quicker."""
    if abs(x) > 0.02 or not COMPILED:
        return math.log1p(x)
    z = x / (2 + x)
    return z * (2 + z * z * (2 / 3 + z * z * (2 / 5 + z * z * (2 / 7))))


@step
def _polynomial(
    given: Conditions, crowd: Crowd, count: int, lag: float, span: float
) -> tuple[float, float, float, float]:
    """Return P_k at the four Gauss nodes from ``lag`` to ``lag + span``, by Horner's rule:

    P_k = c_k + (r_{k−1}·x / 1)·(c_{k−1} + (r_{k−2}·x / 2)·(c_{k−2} + …)), from the inside out.
    """
    x0, x1 = lag + _NODES[0] * span, lag + _NODES[1] * span
    x2, x3 = lag + _NODES[2] * span, lag + _NODES[3] * span
    snapshot, slope = crowd.snapshot, given.slope
    place = count + crowd.now.shift
    jumps = min(JUMPS, count - crowd.now.first)
    y0 = y1 = y2 = y3 = float(snapshot[place - jumps])
    rate = _rate(given, count - jumps)
    for jump in range(jumps, 0, -1):
        factor = rate * _INVERSES[_index(jump)]
        chance = float(snapshot[_index(place - jump + 1)])
        y0, y1 = chance + factor * x0 * y0, chance + factor * x1 * y1
        y2, y3 = chance + factor * x2 * y2, chance + factor * x3 * y3
        rate += slope
    return y0, y1, y2, y3


# The two events (shortcut A).


@step
def _leave(given: Conditions, crowd: Crowd, time: float, left: Rows) -> None:
    """Everyone at the lowest count k leaves. Nobody is below them, so P_k is simply c_k.

    From now on P_k must be 0, and every higher P must carry on from its present value. So run the
    leavers back to t₀, by (2) with −x for x, and subtract them from the snapshot:

        c_{k+j}  −=  c_k · r_k · … · r_{k+j−1} · (−x)^j / j!

    Counts from the gate up are skipped, because `_raise_gate` sets each one when it opens.
    """
    now = crowd.now
    lag = _lag(given, now, time)
    place = now.first + now.shift
    rate = _rate(given, now.first)
    term = float(crowd.snapshot[place])
    chance = term * _silence(given, rate, lag)
    _write(left, now.left_rows, now.first, time, chance)
    now.left_rows += 1
    now.time_spent += chance * _time_lived(given, time)

    crowd.snapshot[place] = 0.0
    for jump in range(1, min(JUMPS, _highest_count(now) - now.first) + 1):
        term *= -rate * lag * _INVERSES[jump]
        crowd.snapshot[_index(place + jump)] -= term
        rate += given.slope
    now.first += 1


@step
def _raise_gate(given: Conditions, crowd: Crowd) -> None:
    """A deadline has passed, so count g now listens on. It starts empty: c_g −= P_g(x).

    (2) knows of no gate, so it has gone on filling count g with choosers whom `_commit` has already
    written down. Lower counts never depend on higher ones, and higher ones are emptied in turn.
    """
    now = crowd.now
    if now.gate <= now.last + JUMPS:  # Otherwise nobody has reached it (shortcut B).
        lag = _lag(given, now, now.time)
        crowd.snapshot[now.gate + now.shift] -= _polynomial(given, crowd, now.gate, lag, 0.0)[0]
    now.gate += 1


@step
def _write(rows: Rows, row: int, count: int, time: float, chance: float) -> None:
    rows.count[row] = count
    rows.time[row] = time
    rows.chance[row] = chance


# A stretch between events (shortcuts C and D).


@step
def _pace(given: Conditions, now: Progress, time: float) -> float:
    """Return a generous rate of signals, which sets the lengths of stretches and snapshots."""
    if given.slope:  # The rate rises with the count: take the highest, halfway through its jumps.
        return (given.base + now.last + JUMPS // 2) / (1 + time)
    # Here (3) is Poisson, and changes more sharply than an average over qualities does.
    return _KNOWN_QUALITY_MARGIN * given.base + 1e-300  # Never 0, for a silent candidate.


@step
def _end_of_stretch(given: Conditions, crowd: Crowd) -> float:
    now = crowd.now
    # The caller's factor exp(-m·t) must be smooth within a stretch too, while anyone is alive.
    world = given.mortalities.size - 1
    while world and given.mortalities[world] * now.time > _LIFETIMES_TO_EXTINCTION:
        world -= 1
    pace = _pace(given, now, now.time) + float(given.mortalities[world])
    longest = now.time + _SIGNALS_PER_STRETCH / pace

    # Deaths are counted at every count, so then no leaving time can be passed over.
    lowest_felt = now.first if crowd.dying.size else max(now.first, now.gate - _FAR_BELOW_GATE)
    # If that count is on a later page, this page's last time is earlier, and so is safe.
    leaving_time = given.leave[min(lowest_felt - given.leave_start, given.leave.size - 1)]
    deadline = given.commit[now.gate - given.commit_start]
    return float(min(longest, leaving_time, deadline, given.stops[now.next_stop]))


@step
def _commit(given: Conditions, crowd: Crowd, end: float, committed: Rows) -> None:
    """Integrate (3) from now until ``end``. Each Gauss node becomes a row."""
    now = crowd.now
    span = end - now.time
    lag = _lag(given, now, now.time)
    lag_span = span / (1 + given.slope * now.snapshot_time)
    rate = _rate(given, now.gate - 1)
    polynomial = _polynomial(given, crowd, now.gate - 1, lag, lag_span)
    total = 0.0
    for node in range(4):
        time = now.time + _NODES[node] * span
        below_gate = polynomial[node] * _silence(given, rate, lag + _NODES[node] * lag_span)
        flow = below_gate * rate / (1 + given.slope * time)
        chance = flow * _WEIGHTS[node] * span
        _write(committed, now.committed_rows + node, now.gate, time, chance)
        total += chance
    now.committed_rows += 4
    now.committed += total * math.exp(-float(given.mortalities[0]) * end)
    now.time_spent += total * _time_lived(given, now.time)


@step
def _count_deaths(given: Conditions, crowd: Crowd, end: float) -> None:
    """Integrate p_k(t) · m · exp(−m·t) over the stretch, for every count."""
    now = crowd.now
    mortality = given.mortalities[0]
    span = end - now.time
    for node in range(4):
        time = now.time + _NODES[node] * span
        weight = _WEIGHTS[node] * span * mortality * math.exp(-mortality * time)
        _all_chances(given, crowd, time, crowd.sums)
        for i in range(_highest_count(now) - now.first + 1):
            crowd.dying[now.first + i] += weight * crowd.sums[i]


# A new snapshot (shortcuts B, E and F).


@step
def _take_snapshot(given: Conditions, crowd: Crowd) -> None:
    """Make the present t₀, and drop the counts at either end that are all but empty."""
    now, snapshot = crowd.now, crowd.snapshot
    now.undecided = _all_chances(given, crowd, now.time, snapshot[JUMPS:])
    now.snapshot_time = now.time
    now.last = _highest_count(now)
    now.shift = JUMPS - now.first

    # A count that has just opened is empty, but will fill if the one below it is not.
    while now.last > now.first and snapshot[now.last + now.shift - 1] < given.negligible:
        if snapshot[now.last + now.shift] >= given.negligible:
            break
        now.last -= 1
    above_last = now.last + now.shift + 1
    snapshot[above_last : above_last + JUMPS] = 0.0

    while now.first <= now.last and snapshot[now.first + now.shift] < given.negligible:
        snapshot[now.first + now.shift] = 0.0
        now.first += 1


@step
def _time_lived(given: Conditions, time: float) -> float:
    """Return roughly how much of a time she lives through: all of a short one, 1/m of a long."""
    return float(time / (1 + given.mortalities[0] * time))


@step
def _is_settled(given: Conditions, now: Progress) -> bool:
    """Say whether those still listening are too few to change the caller's mean reward or time.

    For the reward, those alive must be a small share of the commitments so far. If hardly anyone
    commits, a far smaller share of the deaths will do. For the time, they are taken to go on for
    about as long again: their number falls steeply, so few last much longer.
    """
    if now.first > now.last:
        return True
    mortality = given.mortalities[0]
    alive = now.undecided * math.exp(-mortality * now.time)
    lived = _time_lived(given, now.time)
    mean_duration = now.time_spent + now.undecided * lived
    deaths = mortality * mean_duration
    value_is_settled = alive <= given.tolerance * (now.committed + _SHARE_OF_DEATHS * deaths)
    time_is_settled = alive * lived <= given.tolerance * mean_duration
    return bool(value_is_settled and time_is_settled)


# (1) for every count at once. Most of a long walk is spent here.


@step
def _all_chances(given: Conditions, crowd: Crowd, time: float, out: Array) -> float:
    """Write p_k(time) into out[k − first], for every count still listening. Return their total."""
    now = crowd.now
    size = _highest_count(now) - now.first + 1
    lag = _lag(given, now, time)
    rate = _rate(given, now.first)
    from_below = crowd.snapshot[now.first + now.shift - JUMPS :]  # c_first is at index JUMPS.
    # S_k falls by the same ratio from each count to the next.
    silence = _silence(given, rate, lag)
    ratio = 1 / (1 + given.slope * lag)

    if not COMPILED:  # Loops are slow in Python, so work on whole arrays.
        polynomials = _all_polynomials_in_numpy(from_below, size, rate, given.slope, lag)
        out[:size] = polynomials * silence * ratio ** np.arange(size)
        return float(out[:size].sum())

    _all_polynomials(crowd, from_below, size, rate, given.slope, lag)
    _geometric_series(silence, ratio, size, crowd.factors)
    total = 0.0
    for i in range(_index(size)):
        chance = crowd.sums[i] * crowd.factors[i]
        out[i] = chance
        total = plus(total, chance)  # Like +, but the compiler may reorder the sum.
    return total


def _all_polynomials_in_numpy(
    from_below: Array, size: int, rate: float, slope: float, lag: float
) -> Array:
    """Return (2) as it is written, with a row for each j from 1 and a column for each count."""
    jumps, sources = _jumps_and_sources(size)
    rates = rate + slope * np.arange(-JUMPS, size)  # Laid out like `from_below`.
    products = np.cumprod((rates * lag).take(sources) / jumps, axis=0)
    stayed = from_below[JUMPS : JUMPS + size]
    return np.asarray(stayed + (products * from_below.take(sources)).sum(axis=0))


@lru_cache(maxsize=64)
def _jumps_and_sources(size: int) -> tuple[Array, np.ndarray]:
    """Return each j, and the index of count k − j."""
    jumps = np.arange(1, JUMPS + 1)[:, None]
    return jumps.astype(float), JUMPS + np.arange(size) - jumps


@step
def _all_polynomials(
    crowd: Crowd, from_below: Array, size: int, rate: float, slope: float, lag: float
) -> None:
    """Write P_k into crowd.sums[k − first], by Horner's rule as in `_polynomial`.

    Each pass takes every count through a few values of j, from JUMPS down to 1. The compiler can
    then work on several counts at once. It does best on whole vectors, so spare counts go too.
    """
    sums, lowest_factors = crowd.sums, crowd.factors
    padded_size = _index((size + _VECTOR_LENGTH - 1) // _VECTOR_LENGTH * _VECTOR_LENGTH)
    for i in range(padded_size):
        sums[i] = from_below[i]  # c_{k−JUMPS}
        lowest_factors[i] = (rate + slope * np.int32(i - JUMPS)) * lag  # r_{k−JUMPS} · x
    for done in range(0, JUMPS, _JUMPS_PER_PASS):
        sources = from_below[done + 1 :]
        for i in range(padded_size):
            total = sums[i]
            lowest_factor = lowest_factors[i]
            for turn in range(_JUMPS_PER_PASS):
                # Here j = JUMPS − done − turn, and `factor` is r_{k−j} · x / j.
                inverse = 1 / (JUMPS - done - turn)
                factor = lowest_factor * inverse + slope * lag * (done + turn) * inverse
                total = sources[i + turn] + factor * total
            sums[i] = total


@step
def _geometric_series(first: float, ratio: float, size: int, out: Array) -> None:
    """Write first · ratio^i. The known part doubles each time, so no product waits for the last."""
    out[0] = first
    known = 1
    while known < size:
        rest = out[known:]
        for i in range(_index(min(known, size - known))):
            rest[i] = out[i] * ratio
        known *= 2
        ratio *= ratio
