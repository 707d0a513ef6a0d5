"""Many remembered mates.

The rival is the other candidate with the highest posterior mean, and leaving goes to that one.
The chooser leaves only when ρ(current against rival) ≤ θℓ and ρ(rival against current) ≥ θℓ. It
can then move at most twice without listening.
"""

from collections.abc import Sequence
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from ._model.results import Estimate, Measures, Sweep, as_estimate, as_sweep
from ._model.rules import Strategy, threshold_grids
from ._model.world import World, natural_units, world_list
from ._simulation import remembered_estimates, traces
from ._simulation.traces import Trace
from ._support.checks import instance
from ._support.seeds import Seed

__all__ = ["simulate", "sweep", "trace"]


def simulate(
    world: World, strategy: Strategy, mates: int = 5, n: int = 100_000, seed: Seed = 0
) -> Estimate:
    """Simulate searches, each among its own few random candidates, as in Chapter 11.

    Parameters
    ----------
    world : World
        ``eta / beta`` must be at most 1e5.
    strategy : Strategy
        With more than two mates, ``leave`` must be at most -1e-4.
    mates : int
        From 2 to 100,000.
    n : int
        The number of searches.
    seed : int, Generator or None

    Returns
    -------
    Estimate

    Examples
    --------
    >>> import mateforage_lib as mf
    >>> world, strategy = mf.World(beta=1, eta=100), mf.Strategy(leave=-0.5, commit=4)
    >>> [round(mf.n_mate.simulate(world, strategy, mates).value, 2) for mates in (2, 5, 50)]
    [0.69, 0.81, 0.87]
    """
    units = natural_units(world)
    grids = threshold_grids(instance("strategy", strategy, Strategy).leave, strategy.commit)
    (cell,), _ = remembered_estimates.sweep([units], *grids, mates, n, seed)
    return as_estimate(units, Measures(*np.ravel(cell)), int(n))


@overload
def sweep(
    world: World,
    leave: ArrayLike,
    commit: ArrayLike,
    mates: int = ...,
    n: int = ...,
    seed: Seed = ...,
) -> Sweep: ...
@overload
def sweep(
    world: Sequence[World],
    leave: ArrayLike,
    commit: ArrayLike,
    mates: int = ...,
    n: int = ...,
    seed: Seed = ...,
) -> list[Sweep]: ...
def sweep(
    world: World | Sequence[World],
    leave: ArrayLike,
    commit: ArrayLike,
    mates: int = 5,
    n: int = 20_000,
    seed: Seed = 0,
) -> Sweep | list[Sweep]:
    """Simulate every pair of thresholds on a grid, as in Chapter 11.

    One search serves every commit threshold, and every world with the same ``shape`` and
    ``travel_time / beta``, so the cost grows mainly with the number of leaving thresholds.

    Parameters
    ----------
    world : World or list of World
    leave, commit : array
        The thresholds θℓ and θs.
    mates, n, seed
        As in :func:`simulate`, whose limits hold here too.

    Returns
    -------
    Sweep or list of Sweep
        A list, if given a list of worlds.

    Examples
    --------
    >>> import mateforage_lib as mf
    >>> world = mf.World(beta=1, eta=100)
    >>> mf.n_mate.sweep(world, leave=[-0.5, -10], commit=[0.5, 5, 50], mates=10).best
    Strategy(leave=-0.5, commit=5.0)
    """
    worlds, grids = world_list(world), threshold_grids(leave, commit)
    found, _ = remembered_estimates.sweep([*map(natural_units, worlds)], *grids, mates, n, seed)
    sweeps = [as_sweep(each, *grids, cells) for each, cells in zip(worlds, found, strict=True)]
    return sweeps[0] if isinstance(world, World) else sweeps


def trace(
    world: World,
    strategy: Strategy,
    mates: int = 5,
    seed: Seed = 0,
    *,
    qualities: ArrayLike | None = None,
) -> Trace:
    """Follow one search among several mates, and keep all that happens in it, as in Chapter 11.

    Parameters
    ----------
    world, strategy, mates, seed
        As in :func:`simulate`.
    qualities : array, optional
        The true λ of the first candidates, in place of the random ones.

    Returns
    -------
    Trace

    Examples
    --------
    >>> import mateforage_lib as mf
    >>> world, strategy = mf.World(beta=1, eta=100), mf.Strategy(leave=-1, commit=5)
    >>> trace = mf.n_mate.trace(world, strategy, mates=3, qualities=[0.1, 0.5, 0.2])
    >>> [visit.mate for visit in trace.visits]  # She goes back to those that she has left.
    [0, 1, 2, 0, 1]
    """
    units, leave = natural_units(world), instance("strategy", strategy, Strategy).leave
    mates = remembered_estimates.check_mates(units, leave, mates)
    return traces.trace(world, strategy, seed, qualities, mates)
