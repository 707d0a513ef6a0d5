"""The score ρ of chapter 2, and its inverse, which turns a threshold into chapter 3's boundaries.

What it computes
----------------
The belief about the candidate is a gamma distribution of shape a, and the rival's has shape b.
Let y be the log of a quality over the candidate's mean, and P(y) and Q(y) his chances of lying
below and above it. The rival's mean lies at y = d, the *offset*. Then

    ρ(a, b, d) = ∫ f(y − d) · log(Q(y) / P(y)) dy                           (1)
    f(v)       ∝ exp(b·(v − eᵛ)), the rival's density                       (2)
    ∂ρ/∂d      = ∫ f(y − d) · b·(e^(y−d) − 1) · (log(Q/P) − ρ) dy           (3)

`evaluate` finds (1). `Inverter` finds the d at which ρ equals a threshold, by Newton's method
with (3). ρ falls steadily as d rises, so there is just one.

Shortcuts, and why each is safe
-------------------------------
A. log(Q/P) bends sharply within 1/√a of y = 0. So the trapezoid rule runs in t = asinh(y·√a), which
   puts most nodes there. For a smooth integrand that dies away, its error falls exponentially.
B. The integral is cut off where f has fallen to exp(−drop) of its peak.
C. The weights are divided by their own sum, so f needs no constant, and t no step length.
D. `Inverter` reads log(Q/P) from a table of cubics, and starts with a rough rule. Its first guess
   and its rough rule change only the number of steps. The tests hold its results to `evaluate`'s.
"""

from typing import NamedTuple

import numpy as np

from .._support.checks import Array
from .gamma import log_density, log_tails, support

_FEWEST_NODES, _MOST_NODES = 2**7 + 1, 2**17 + 1  # Odd, so that every other node is a rule too.
_FULL_DROP = 42.0  # exp(-42) is 6e-19, which double precision cannot see.
_TOLERANCE = 1e-10  # A tenth of the error that `log_odds` promises.
_ROUNDING = 1e-13  # Of the sum of the terms' sizes: no number of nodes does better.
_BATCH = 2**18  # Array elements handled at once.


class _Nodes(NamedTuple):
    """The trapezoid rule, with a row for each integral."""

    t: Array
    y: Array
    weights: Array  # f(y − d)·dy/dt, but for a constant.
    excess: Array  # e^(y−d) − 1, for (3).


def _sharpness(shape: Array) -> Array:
    """Return the √a of shortcut A. Below a = 1 the bend gets no wider."""
    return np.sqrt(np.maximum(shape, 1.0))


def _nodes(shape: Array, rival: Array, offset: Array, count: int, drop: float) -> _Nodes:
    sharpness = _sharpness(shape)
    lowest, highest = support(rival, drop)
    start = np.arcsinh((offset + lowest) * sharpness)
    end = np.arcsinh((offset + highest) * sharpness)
    t = start[:, None] + (end - start)[:, None] * (np.arange(count) / (count - 1))

    rising = np.exp(t)  # One exp gives sinh and cosh, several times as quickly as NumPy's own.
    falling = 1 / rising
    y = (rising - falling) / (2 * sharpness[:, None])
    from_rival = y - offset[:, None]
    excess = np.expm1(from_rival)
    density = np.exp(rival[:, None] * (from_rival - excess))  # (2)
    return _Nodes(t, y, density * (rising + falling), excess)


def evaluate(shape: Array, rival: Array, offset: Array) -> Array:
    """Return (1) for flat arrays of a, b and d, halving the step until the result stands still."""
    rho = np.empty(offset.size)
    todo = np.arange(offset.size)
    count = _FEWEST_NODES
    while todo.size:
        if count > _MOST_NODES:
            raise ValueError("the shapes or rates of belief and rival are too extreme to compare")
        unsettled = []
        for part in np.array_split(todo, 1 + todo.size * count // _BATCH):
            with np.errstate(all="ignore"):  # An overflow gives NaN, which never settles.
                rho[part], settled = _integrate(shape[part], rival[part], offset[part], count)
            unsettled.append(part[~settled])
        todo = np.concatenate(unsettled)
        count = 2 * count - 1
    return rho


def _integrate(shape: Array, rival: Array, offset: Array, count: int) -> tuple[Array, np.ndarray]:
    """Return (1), and whether it agrees with the rule that has only every other node."""
    _, y, weights, _ = _nodes(shape, rival, offset, count, _FULL_DROP)
    log_below, log_above = log_tails(shape[:, None], y)
    terms = weights * (log_above - log_below)
    total_weight = weights.sum(axis=1)
    fine = terms.sum(axis=1) / total_weight
    coarse = terms[:, ::2].sum(axis=1) / weights[:, ::2].sum(axis=1)
    rounding = _ROUNDING * np.abs(terms).sum(axis=1) / total_weight
    allowed = _TOLERANCE * np.maximum(1, np.abs(coarse)) + rounding
    return fine, np.abs(fine - coarse) <= allowed


class _Stage(NamedTuple):
    """A trapezoid rule, and the Newton step, in standard deviations of y, that is small enough."""

    nodes: int
    drop: float
    last_step: float


def _stages(nodes: int) -> tuple[_Stage, _Stage]:
    """Return a rough stage and a full one. Their constants were found by trial.

    Newton's method leaves an error of about its last step squared. More nodes can resolve a longer
    range and a smaller error: 160 of them get a drop of 32, and a last step of 1e-5.
    """
    few = nodes // 4
    rough = _Stage(few, drop=14.0, last_step=27 / few**2)
    full = _Stage(nodes, drop=2.5 * nodes**0.5, last_step=0.27 / nodes**2)
    return rough, full


_SLOPE_AT_MEAN = 1.6  # 4/√(2π): the slope of a normal distribution's log-odds, at its middle.
_LEAST_SHAPE_FOR_MEDIAN = 0.2  # Below this, the formula for the median is far out.


def _first_guess(threshold: float, shape: Array, rival: Array) -> Array:
    """Treat both beliefs as normal in y, and ρ as a straight line in d."""
    # A sure rival gives the slope 1.6·√a, and a vague one 0.8·a/√b. Add the two in quadrature.
    slope = _SLOPE_AT_MEAN * np.sqrt(shape * (1 + shape / (4 * rival)))
    offset = np.clip(-threshold / slope, *support(shape, abs(threshold)))
    # ρ is about 0 where the medians meet, and a gamma's log median is 1/(3·shape) below its mean's.
    own_median = -1 / (3 * np.maximum(shape, _LEAST_SHAPE_FOR_MEDIAN))
    rival_median = -1 / (3 * np.maximum(rival, _LEAST_SHAPE_FOR_MEDIAN))
    return np.asarray(offset + own_median - rival_median)


class Inverter:
    """Finds the offset at which ρ meets a threshold, for a fixed list of the candidate's shapes."""

    _SPACING = 1 / 256  # In t. A cubic's error goes as the fourth power of this, 2e-10.
    _LOWEST_Y, _HIGHEST_Y = -2e5, 25.0  # These cover every threshold that Strategy allows.
    _MOST_STEPS = 60
    _LONGEST_RISE = 2.0  # ρ plunges like −eᵈ, so d may go only this far above 0, or above itself.

    def __init__(self, shapes: Array) -> None:
        """Put each shape's cubics end to end in one table, and note the row at which its t is 0."""
        self.shapes = shapes
        tables, origins, rows = [], [], 0
        for shape in shapes[:, None]:
            sharpness = _sharpness(shape)
            reach = np.arcsinh(sharpness * [self._LOWEST_Y, self._HIGHEST_Y]) / self._SPACING
            first, last = int(reach[0]), int(reach[1])
            t = self._SPACING * np.arange(first, last)
            tables.append(self._cubics(shape, np.sinh(t) / sharpness, np.cosh(t) / sharpness))
            origins.append(rows - first)
            rows += t.size - 1
        self._table = np.concatenate(tables)
        self._origins = np.array(origins)

    def _cubics(self, shape: Array, y: Array, dy_dt: Array) -> Array:
        """Return Hermite's cubics, which match the value and the slope of log(Q/P) at each knot."""
        log_below, log_above = log_tails(shape, y)
        value = log_above - log_below
        by_y = -np.exp(log_density(shape, y) - log_below - log_above)  # −density / (P·Q)
        slope = by_y * dy_dt * self._SPACING
        rise, left, right = np.diff(value), slope[:-1], slope[1:]
        square = 3 * rise - 2 * left - right
        cube = left + right - 2 * rise
        return np.column_stack([value[:-1], left, square, cube])

    def _log_odds_at(self, t: Array, which: np.ndarray) -> Array:
        """Read log(Q/P) from the table. Each row of ``t`` is for one of ``shapes[which]``."""
        place = t / self._SPACING
        knot = np.floor(place)
        place -= knot
        cubic = self._table.take(knot.astype(np.intp) + self._origins[which, None], axis=0)
        constant, linear, square, cube = np.moveaxis(cubic, -1, 0)
        return np.asarray(constant + place * (linear + place * (square + place * cube)))

    def offsets(self, threshold: float, which: np.ndarray, rival: Array, nodes: int) -> Array:
        """Solve ρ = threshold for the beliefs ``shapes[which]``, each against its rival shape."""
        shape = self.shapes[which]
        offset = _first_guess(threshold, shape, rival)
        deviation = np.sqrt(1 / shape + 1 / rival).clip(max=1)
        for stage in _stages(nodes):
            todo = np.arange(offset.size)
            last_move = np.zeros(offset.size)
            for _ in range(self._MOST_STEPS):
                step = self._newton_step(threshold, which[todo], rival[todo], offset[todo], stage)
                # Going back by at most half the last move stops the steps from cycling.
                swings_back = step * last_move[todo] < -0.5 * last_move[todo] ** 2
                last_move[todo] = np.where(swings_back, -0.5 * last_move[todo], step)
                offset[todo] += last_move[todo]
                settled = np.abs(step) <= stage.last_step * deviation[todo]
                todo = todo[~settled]
                if not todo.size:
                    break
        if todo.size:
            raise ArithmeticError(f"no boundary was found for the threshold {threshold}")
        return offset

    def _newton_step(
        self, threshold: float, which: np.ndarray, rival: Array, offset: Array, stage: _Stage
    ) -> Array:
        shape = self.shapes[which]
        t, _, weights, excess = _nodes(shape, rival, offset, stage.nodes, stage.drop)
        odds = self._log_odds_at(t, which)
        total_weight = weights.sum(axis=1)
        # einsum sums a product along each row, without storing the product.
        rho = np.einsum("ij,ij->i", weights, odds) / total_weight  # (1)
        moment = np.einsum("ij,ij,ij->i", weights, odds - rho[:, None], excess)
        slope = rival * moment / total_weight  # (3)

        miss = threshold - rho
        if threshold < 0:  # Here ρ falls exponentially, and asinh(ρ/a) is straighter.
            asinh_miss = np.arcsinh(threshold / shape) - np.arcsinh(rho / shape)
            miss = asinh_miss * np.hypot(shape, rho)
        longest = self._LONGEST_RISE + np.maximum(-offset, 0)
        return np.asarray(np.minimum(miss / slope, longest))
