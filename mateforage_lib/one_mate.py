"""One mate at a time: the rival is the population, and leaving brings a fresh candidate.

A *rule* is a :class:`~mateforage_lib.Strategy`, a :class:`Boundaries` or an optimal
:class:`~mateforage_lib.optimal.Policy`. The ``strategy`` of :func:`solve`, :func:`courtship`,
:func:`simulate`, :func:`distributions` and :func:`courtship_table` can be any rule. For a chooser
who is mistaken about her world, find her boundaries in the world that she believes in::

    rule = mf.one_mate.boundaries(believed_world, strategy, counts=400)
    mf.one_mate.solve(true_world, rule)
"""

import math
from collections.abc import Sequence
from typing import overload

from numpy.typing import ArrayLike

from ._model.boundaries import first_times, line
from ._model.corridor import OneMateRule, corridor_of
from ._model.results import (
    Courtship,
    Estimate,
    Exits,
    Solution,
    Sweep,
    as_estimate,
    as_solution,
    as_sweep,
)
from ._model.rules import Boundaries, Strategy, threshold_grids
from ._model.world import World, natural_units, world_list
from ._simulation import strangers, traces
from ._simulation.courtship_table import CourtshipTable, simulate_table
from ._simulation.traces import Trace
from ._solver import search
from ._solver.best_thresholds import best_thresholds
from ._solver.courtship import chances, every_exit
from ._solver.distributions import Distributions
from ._support.checks import between, finite_array, instance, whole
from ._support.seeds import Seed, seed_number

__all__ = [
    "Boundaries",
    "CourtshipTable",
    "Distributions",
    "Exits",
    "best_strategy",
    "boundaries",
    "courtship",
    "courtship_table",
    "distributions",
    "exits",
    "simulate",
    "solve",
    "sweep",
    "trace",
]


def boundaries(world: World, strategy: Strategy, counts: int = 20) -> Boundaries:
    """Return the times at which ρ meets each threshold, for counts 0 to ``counts - 1``.

    As a rule of their own, these commit at the last count. A few hundred counts usually make
    them the same rule as the strategy: compare the two with :func:`solve`.
    """
    instance("world", world, World)
    instance("strategy", strategy, Strategy)
    counts = whole("counts", counts, 1, 1_000_000)
    leave, commit = (
        world.beta * first_times(line(threshold, world.shape), counts)[:counts].clip(min=0)
        for threshold in (strategy.leave, strategy.commit)
    )
    return Boundaries(leave, commit)


def courtship(world: World, strategy: OneMateRule, quality: ArrayLike) -> Courtship:
    """Return the exact chances of each outcome with a candidate whose true λ is ``quality``.

    An array of qualities gives arrays, right to 1e-8, by reweighting one walk. Only a quality
    that is far too rare in this world gets a walk of its own.
    """
    units = natural_units(world, for_rewards=False)
    corridor, qualities = corridor_of(units, strategy), finite_array("quality", quality, low=0)
    between("quality * beta", float(qualities.max(initial=0)) * world.beta, 0, 1e100)
    found = chances(units, corridor, qualities.ravel() * world.beta).reshape(3, *qualities.shape)
    return Courtship(*(found if qualities.ndim else found.tolist()))


def exits(world: World, rule: OneMateRule) -> Exits:
    r"""List every way in which one courtship with a random candidate ends, leaving out mortality.

    Multiply ``probability`` by ``np.exp(-time / world.eta)`` to put mortality back. A path's
    chance depends on quality only through :math:`\lambda^k e^{-\lambda t}`, so the rows can be
    reweighted for any candidate: the factor is
    ``world.prior.update(count, time).pdf(quality) / world.prior.pdf(quality)``.

    Without mortality a courtship can be long, so ``commit - leave`` must be under 198 / √shape.
    """
    units = natural_units(world, for_rewards=False)
    return every_exit(units, corridor_of(units._replace(lifetime=math.inf), rule, "rule"))


def solve(world: World, strategy: OneMateRule) -> Solution:
    r"""Return the exact value of a rule, with no sampling and no time step.

    .. math:: V = \frac{\langle P_s R \rangle}{1 - e^{-d/\eta} \langle P_\ell \rangle}

    The averages are over the population, and d is the travel time. V is right to 1e-7 relative,
    or to 1e-12 of the largest reward where V is tiny.

    Raises
    ------
    ValueError
        If the thresholds are so far apart, and ``eta`` so large, that the work would take more
        than about a minute. ``commit - leave`` up to 1900 / √shape is always accepted, and
        with the default shape so are all thresholds if ``eta / beta`` is at most 1e5.
    """
    units = natural_units(world)
    return as_solution(units, search.solve(units, corridor_of(units, strategy)))


@overload
def sweep(
    world: World, leave: ArrayLike, commit: ArrayLike, *, tolerance: float = ...
) -> Sweep: ...
@overload
def sweep(
    world: Sequence[World], leave: ArrayLike, commit: ArrayLike, *, tolerance: float = ...
) -> list[Sweep]: ...
def sweep(
    world: World | Sequence[World], leave: ArrayLike, commit: ArrayLike, *, tolerance: float = 1e-7
) -> Sweep | list[Sweep]:
    """Solve every pair of thresholds on a grid.

    Given a list of worlds, return a list of sweeps. Worlds with the default reward and the same
    shape share all their work, so several cost little more than one. ``tolerance`` bounds the
    relative error of the values: raising it, up to 0.1, stops long courtships sooner.
    """
    worlds, grids = world_list(world), threshold_grids(leave, commit)
    tolerance = between("tolerance", tolerance, search.TOLERANCE, 0.1)
    found = search.sweep([*map(natural_units, worlds)], *grids, tolerance)
    sweeps = [as_sweep(each, *grids, cells) for each, cells in zip(worlds, found, strict=True)]
    return sweeps[0] if isinstance(world, World) else sweeps


def best_strategy(world: World) -> Strategy:
    """Return the thresholds with the highest value, found by a grid search that then zooms in.

    If the value keeps rising as θℓ approaches 0, ``leave`` is -1e-6, the nearest to 0 allowed.
    If it is best to commit on any first signal, every θs below some limit is as good, and
    ``commit`` is the lowest allowed, 1e-6. The search covers -100 ≤ θℓ and θs ≤ 1000.
    """
    return best_thresholds(natural_units(world))


def simulate(world: World, strategy: OneMateRule, n: int = 100_000, seed: Seed = 0) -> Estimate:
    """Simulate ``n`` independent searches, from event to event.

    A seed gives the same result on any number of threads. Where ``leave[0]`` is 0, each glance
    lasts 1e-9·β, so ``mean_visits`` is huge and not infinite.
    """
    units = natural_units(world)
    corridor, n = corridor_of(units, strategy), whole("n", n, 1)
    if world.eta == math.inf and not corridor.smooth:  # Only a commitment would end the search.
        listening = search.solve(units._replace(travel=0.0), corridor).mean_time
        between("a search's mean time / beta", listening, 0, 1e7, "at most 1e7, or eta finite")
    return as_estimate(units, strangers.simulate(units, corridor, n, seed_number(seed)), n)


def trace(
    world: World, strategy: Strategy, seed: Seed = 0, *, qualities: ArrayLike | None = None
) -> Trace:
    """Return one search in full.

    A seed gives the same candidates, signals and lifetime under every strategy. ``qualities``
    sets the true λ of the first candidates, in place of the random ones.
    """
    return traces.trace(world, strategy, seed, qualities, None)


def distributions(world: World, strategy: OneMateRule) -> Distributions:
    """Return the exact distributions of courtship length, signals, visits and chosen quality."""
    return Distributions(world, strategy)


def courtship_table(
    world: World, strategy: OneMateRule, n: int = 100, seed: Seed = 0
) -> CourtshipTable:
    """Simulate the searches of ``n`` animals, and return a tidy table with a row per courtship."""
    units = natural_units(world, for_rewards=False)
    corridor, n = corridor_of(units, strategy), whole("n", n, 1)
    mean_visits = search.solve(units, corridor).mean_visits
    return simulate_table(units, corridor, n, seed_number(seed), mean_visits)
