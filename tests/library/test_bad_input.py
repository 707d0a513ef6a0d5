import math
from dataclasses import replace
from math import inf, nan

import numpy as np
import pytest

import mateforage_lib as mf
from mateforage_lib import classical, n_mate, one_mate, optimal, power_law, two_mate

W, S, B = mf.World, mf.Strategy, mf.Belief
world, strategy = W(1, 100), S(-1, 2)

REFUSED = [
    *(("beta", W, bad, 100) for bad in (nan, 0, -1, inf, "1", None, True, [1], 10**400)),
    *(("eta", W, 1, bad) for bad in (nan, 0, -inf, "100", 1e9, 1e-9)),
    *(("travel_time", W, 1, 100, None, bad) for bad in (nan, -1, inf, "1")),
    *(("shape", W, 1, 100, None, 0, bad) for bad in (nan, 0, 1e4, "1")),
    ("reward", W, 1, 100, "tanh"),
    ("reward.*NaN", W, 1, 100, lambda q: np.sqrt(3 - q)),
    ("reward.*shape", W, 1, 100, lambda q: 1.0),
    ("reward.*shape", W, 1, 100, lambda q: q[:, None]),
    ("reward.*array", W, 1, 100, math.tanh),
    ("reward.*real", W, 1, 100, lambda q: q * 1j),
    ("reward.*rough", W, 1, 100, lambda q: np.random.default_rng(0).random(q.shape)),
    ("c1", mf.TanhReward, 0, 1),
    ("leave.*negative", S, 2, -1),
    *(("leave", S, bad, 2) for bad in (nan, 0, -inf, -1e-9, -1e5, "-1")),
    *(("commit", S, -1, bad) for bad in (nan, 0, -0.5, inf, 1e5, "2")),
    ("shape", B, 0, 1),
    ("rate", B, 1, nan),
    ("signals", B(1, 1).update, 1.5),
    ("time", B(1, 1).update, 1, -1),
    ("rival", mf.log_odds, B(1, 1), (1, 1)),
    ("too extreme", mf.log_odds, B(1, 1e300), B(1, 1e-300)),
    ("world", one_mate.solve, strategy, world),
    ("strategy", one_mate.solve, world, (-1, 2)),
    ("commit - leave", one_mate.solve, W(1, inf), S(-1, 1e4)),
    ("commit - leave", one_mate.sweep, W(1, inf), [-1], [1, 1e4]),
    ("commit - leave", one_mate.distributions, W(1, inf), S(-1, 1e3)),
    *(("quality", one_mate.courtship, world, strategy, bad) for bad in (nan, -1, inf, "1")),
    *(
        case
        for module in (one_mate, two_mate)
        for case in (
            *(("n must", module.simulate, world, strategy, bad) for bad in (0, 2.5, nan, "9")),
            *(("seed", module.simulate, world, strategy, 9, bad) for bad in (-1, 0.5, [1, -1])),
            *(("leave", module.sweep, world, bad, [1]) for bad in ([], [1], [nan], "-1", [[-1]])),
            *(("commit", module.sweep, world, [-1], bad) for bad in ([], [1, -1], [1, None])),
            ("world", module.sweep, [], [-1], [1]),
            ("world", module.sweep, [world, 3], [-1], [1]),
            ("seed", module.trace, world, strategy, "1"),
        )
    ),
    ("eta", two_mate.simulate, W(1, inf), strategy),
    *(("mates", n_mate.simulate, world, strategy, bad) for bad in (1, 2.5, 10**6, "5")),
    ("leave", n_mate.simulate, world, S(-1e-6, 2), 3),
    ("n must", one_mate.courtship_table, world, S(-1e-6, 2), 1000),
    ("endlessly many.*travel_time", one_mate.courtship_table, world, optimal.solve(world), 1),
    ("outcome", one_mate.distributions(world, strategy).probability, "mate"),
    ("signals", one_mate.distributions(world, strategy).signals_pmf, 0.5, "leave"),
    ("signals", B(1, 1).update, [1, 1.5]),
    ("time", B(1, 1).update, 1, [1, -1]),
    ("signals \\(2,\\), time \\(3,\\)", B(1, 1).update, [1, 2], [1, 2, 3]),
    ("rate", B, [1, 2], [1, 0]),
    ("rival \\(3,\\)", mf.log_odds, B([1, 2], 1), B([1, 2, 3], 1)),
    *(("quality", one_mate.courtship, world, strategy, [1, bad]) for bad in (nan, -1, "1", None)),
    ("rule must be", one_mate.exits, world, (-1, 2)),
    ("commit - leave", one_mate.exits, world, S(-1, 1e3)),
    ("strategy must be a Strategy,", one_mate.trace, world, one_mate.boundaries(world, strategy)),
    ("columns", mf.Table, ["V"]),
    ("row must have 1", mf.Table({"V": ".2f"}).add, 1, 2),
    ("column 'V'", mf.Table({"V": ".2f"}).add, None),
    ("sweep", mf.plots.strategy_map, [one_mate.sweep(world, [-1], [1])]),
    ("eta", optimal.solve, W(1, inf)),
    ("reward", optimal.solve, W(1, 100, np.cos)),
    ("reward", optimal.solve, W(1, 100, lambda q: q - 5)),
    ("policy", optimal.simulate, world, strategy),
    ("policy", optimal.simulate, world, replace(optimal.solve(world), leave=[2, 1])),
    ("travel_time", classical.reservation, world),
    ("n must", classical.best_of_n, world, 0),
    ("listen", classical.fixed_threshold, world, 1, -1),
    ("weights", classical.reservation_value, [1, 2], [1], 0.9),
    ("discount", classical.reservation_value, [1], [1], 1),
    ("gain", power_law.fit_exponent, [1, 2], [1, -1]),
    ("beta", power_law.fit_exponent, [1, 1], [1, 2]),
    ("leave", power_law.leave_coefficient, 1),
    ("world", power_law.amplitude_exact, W(1, 100, shape=2), -1),
]


@pytest.mark.parametrize("case", REFUSED, ids=lambda case: f"{case[1].__name__}-{case[0]}")
def test_the_error_names_the_argument(case):
    named, function, *arguments = case
    with pytest.raises((ValueError, TypeError), match=named):
        function(*arguments)


def test_numpy_scalars_and_integers_are_numbers():
    odd = W(np.int64(1), np.float32(100)), S(np.array(-1), np.uint8(2))
    expected = one_mate.simulate(world, strategy, 1000, 1)
    assert one_mate.simulate(*odd, n=1e3, seed=np.int32(1)) == expected


@pytest.mark.parametrize("eta", [1e-3, 1, 1e4])
@pytest.mark.parametrize("shape", [0.1, 1, 100])
def test_the_corners_of_the_limits_give_finite_results(eta, shape):
    corner, widest = W(1, eta, shape=shape), 1e4 if eta <= 1 and shape <= 1 else 10
    for module, options in ((one_mate, {}), (two_mate, {"n": 20})):
        result = module.sweep(corner, [-1e-6, -widest], [1e-6, widest], **options)
        assert np.isfinite([result.value, result.mean_time, result.mean_visits]).all()
        assert np.all((result.value >= 0) & (result.mean_visits >= 1 - 1e-9))
