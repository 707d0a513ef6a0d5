"""Describe the installed library: ``python -m tests.release.snapshot FOLDER`` records it."""

import dataclasses
import inspect
import json
import math
import sys
from pathlib import Path

import numpy as np

import mateforage_lib as mf

SETTING = """
world, strategy = mf.World(beta=2, eta=100), mf.Strategy(leave=-1, commit=3)
odd = mf.World(0.5, 40, reward=lambda quality: quality > 3, travel_time=0.2, shape=2)
belief = world.prior.update(signals=2, time=4.0)
"""
# Keywords are spelled out, because their names are part of the promise.
CALLS = """
[world.baseline, odd.baseline, belief, belief.mean, belief.pdf([0.5, 1]), world.reward([1, 2])]
mf.log_odds(belief=belief, rival=world.prior)
mf.one_mate.boundaries(world=world, strategy=strategy, counts=6)
mf.one_mate.Boundaries(leave=np.array([1.0]), commit=np.array([2.0]))
mf.one_mate.solve(world=world, strategy=strategy)
mf.one_mate.solve(odd, mf.Strategy(-20, 200))
mf.one_mate.solve(mf.World(1, math.inf), strategy)
mf.one_mate.courtship(world=world, strategy=strategy, quality=0.7)
mf.one_mate.sweep([world, odd], leave=[-0.1, -30], commit=[0.5, 300], tolerance=1e-7)
mf.one_mate.sweep(world, [-0.1, -30], [0.5, 5]).best
mf.one_mate.solve(odd, mf.one_mate.best_strategy(world=odd)).value
mf.one_mate.simulate(world=odd, strategy=strategy, n=20_000, seed=1)
mf.one_mate.trace(world, strategy, seed=3, qualities=[0.1])
mf.one_mate.trace(world, strategy, seed=3).path(points=5)
mf.one_mate.courtship_table(world=odd, strategy=strategy, n=4, seed=1)
mf.one_mate.distributions(world=odd, strategy=strategy).strategy
mf.one_mate.Distributions(world=odd, strategy=strategy).probability(outcome="death")
mf.one_mate.distributions(odd, strategy).signals_pmf(signals=[0, 2, 5], outcome="death")
mf.one_mate.distributions(odd, strategy).duration_cdf(duration=[0.3, 2], outcome="commit")
mf.one_mate.distributions(odd, strategy).visits_pmf(visits=[1, 3])
mf.one_mate.distributions(odd, strategy).quality_cdf(quality=[2, 6])
mf.two_mate.simulate(world=world, strategy=strategy, n=5000, seed=1)
mf.two_mate.sweep([world, odd], leave=[-0.01, -20], commit=[0.1, 80], n=3000, seed=2)
mf.two_mate.trace(world, strategy, seed=4, qualities=[0.3, 0.4])
mf.n_mate.simulate(world=odd, strategy=mf.Strategy(-0.03, 9), mates=7, n=5000, seed=1)
mf.n_mate.trace(world, strategy, mates=4, seed=5).switches
mf.optimal.solve(world=world).value, mf.optimal.solve(odd).commit[:6]
mf.optimal.simulate(world=odd, policy=mf.optimal.solve(odd), n=5000, seed=1)
mf.optimal.solve(mf.World(1, 1, travel_time=50))
mf.classical.random_choice(odd), mf.classical.reservation(odd)
mf.classical.best_of_n(odd, n=3, listen=1), mf.classical.fixed_threshold(odd, signals=3, listen=1)
mf.classical.reservation_value(payoffs=[1, 2], weights=[3, 1], discount=0.9, income=0.1)
mf.power_law.amplitude_exact(world, leave=-0.1), mf.power_law.amplitude_printed(world, -0.1)
mf.power_law.silent_log_odds(time=2, beta=3), mf.power_law.inverse_digamma(value=-2)
mf.power_law.leave_coefficient(leave=-1), mf.power_law.fit_exponent(beta=[1, 2, 4], gain=[5, 2, 1])
mf.plots.COLORS
mf.one_mate.sweep(world, [-0.1, -30], [0.5, 5]).plot(limit=1, colorbar=False).get_xlim()
mf.one_mate.trace(world, strategy, seed=3).plot().get_xlim()
mf.one_mate.exits(world=world, rule=strategy).probability[:4]
mf.one_mate.solve(odd, mf.one_mate.Boundaries(np.array([1.0, 2.0]), np.array([0.0, 0.5]))).value
repr(mf.Table({"Name": "", "Gain": ".2f"}, [["eager", 0.254], ["patient", (0.1, 0.02)]]))
mf.observed.manakins(signal="approach", span="display").signals[:9]
round(mf.observed.fit(visits=mf.observed.manakins(), population=None).shape, 2)
round(mf.observed.compare(visits=mf.observed.manakins()).aic["commit"]["rho"], 1)
"""


def plain(value):
    """A result as JSON's types."""
    if dataclasses.is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, dict):
        return {name: plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return "a function" if callable(value) else value


def result_of(call):
    names = {"mf": mf, "np": np, "math": math}
    exec(SETTING, names)
    return plain(eval(call, names))


def parameters(function):
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def surface(name="mf", thing=mf):
    """Yield every public name, with its parameters and fields."""
    has_signature = callable(thing) and thing is not mf.one_mate.CourtshipTable  # It is a dict.
    described = {"parameters": parameters(thing)} if has_signature else {}
    if dataclasses.is_dataclass(thing):
        described["fields"] = [field.name for field in dataclasses.fields(thing)]
    yield name, described
    members = thing.__all__ if inspect.ismodule(thing) else []
    if inspect.isclass(thing):
        ours = [base for base in thing.__mro__ if base.__module__.startswith(mf.__name__)]
        members = sorted({key for base in ours for key in vars(base) if not key.startswith("_")})
    for member in members:
        yield from surface(f"{name}.{member}", getattr(thing, member))


def write_table(path):
    mf.one_mate.courtship_table(mf.World(1, 8), mf.Strategy(-1, 3), n=6, seed=1).to_csv(path)


def some_visits():
    """Out of order, with both endings, and with names that a spreadsheet could mistake."""
    visits = mf.observed.manakins()
    mated = np.flatnonzero(visits.outcome == "commit")[0]
    choosers = np.array(["007", "=1+1", "Zoë", ""])
    return dataclasses.replace(visits[[mated, 2, 1, 0]], chooser=choosers)


def write_json(path, entries):
    lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries)
    path.write_text(f"{{\n{lines}\n}}\n", encoding="utf-8")


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    write_json(folder / "names.json", surface())
    write_json(folder / "values.json", ((c, result_of(c)) for c in CALLS.strip().splitlines()))
    write_table(folder / "courtships.csv")
    some_visits().to_csv(folder / "events.csv")
