"""A reward is whatever the user gave, and its mean is right or it is refused."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, interpolate, special, stats

import mateforage_lib as mf
from mateforage_lib.one_mate import solve

W, S = mf.World, mf.Strategy
STRATEGY = S(-1, 2)

SIGMOIDS = {
    "expit": special.expit,
    "tanh": lambda x: 0.5 * (1 + np.tanh(x / 2)),
    "fraction": lambda x: np.exp(x) / (1 + np.exp(x)),
    "complement": lambda x: 1 - 1 / (1 + np.exp(x)),
    "falling fraction": lambda x: 1 - np.exp(-x) / (1 + np.exp(-x)),
}


def populations(seed, n):
    """Yield a generator, and a shape and β from across their ranges."""
    rng = np.random.default_rng(seed)
    for _ in range(n):
        yield rng, 10 ** rng.uniform(-1, 2), 10 ** rng.uniform(-2, 2)


def baseline(reward, shape, beta):
    return W(beta, 100 * beta, reward, shape=shape).baseline


def sigmoid_mean(middle, slope, shape, beta):
    """By parts: the chance of lying above a logistic variable."""

    def integrand(x):
        return stats.logistic.pdf(x) * special.gammaincc(shape, beta * max(middle + x / slope, 0))

    cuts = np.union1d(np.arange(-40, 41, 10), max(-middle * slope, -50))
    return integrate.quad(integrand, -60, 60, points=cuts, epsabs=1e-15, epsrel=1e-11, limit=500)[0]


@pytest.mark.parametrize("spelling", SIGMOIDS)
def test_a_sigmoid_is_accepted_however_it_is_spelt(spelling):
    for rng, shape, beta in populations(1, 25):
        middle = shape / beta * 10 ** rng.uniform(-1, 2.5)
        slope = 10 ** rng.uniform(0, 3) / middle
        height = 10 ** rng.uniform(-6, 6)

        def reward(quality, middle=middle, slope=slope, height=height):
            return height * SIGMOIDS[spelling](slope * (quality - middle))

        expected = sigmoid_mean(middle, slope, shape, beta)
        assert baseline(reward, shape, beta) / height == pytest.approx(expected, 1e-7, 1e-12)


def test_powers_against_their_closed_form():
    for rng, shape, beta in populations(2, 60):
        power = rng.choice([-0.4 * min(shape, 2), 1, 20]) * rng.random()
        expected = special.poch(shape, power) / beta**power
        found = baseline(lambda quality, power=power: quality**power, shape, beta)
        assert found == pytest.approx(expected, rel=1e-8, abs=0)


def test_exponentials_are_right_or_refused():
    refused = 0
    for rng, shape, beta in populations(3, 80):
        growth = rng.uniform(-1, 1.2)
        try:
            found = baseline(lambda quality, k=growth * beta: np.exp(k * quality), shape, beta)
        except ValueError as error:
            assert growth > 0.3 and "grows too fast as quality rises" in str(error)
            refused += 1
        else:
            assert growth < 1 and found == pytest.approx((1 - growth) ** -shape, 1e-8, 1e-12)
    assert refused > 10


def test_steps_against_their_closed_form():
    for rng, shape, beta in populations(4, 60):
        tail = 10 ** -(rng.choice([1, 20]) * rng.random())
        edge = special.gammainccinv(shape, tail) / beta
        found = baseline(lambda quality, edge=edge: quality > edge, shape, beta)
        assert found == pytest.approx(tail, rel=1e-7, abs=0)


@pytest.mark.parametrize(
    "reward, expected",
    [
        (np.floor, 1 / (math.e - 1)),
        (np.log, -np.euler_gamma),
        (lambda q: abs(q - 1) < 0.02, math.exp(-0.98) - math.exp(-1.02)),
        (lambda q: (1 - np.exp(-q)) / q, math.log(2)),
        (lambda q: q / (np.exp(q) - 1), math.pi**2 / 6 - 1),
        (lambda q: np.tanh(q) + 1e6 - 1e6, math.pi / 2 - 1),
        (
            lambda q: np.sinh(9 * q) / np.cosh(9 * q),
            2 * special.digamma([19 / 36, 1 / 36]) @ [1, -1] / 36 - 1,
        ),
        (lambda q: np.tanh(q.astype(np.float32)), math.pi / 2 - 1),
    ],
)
def test_awkward_rewards_against_their_closed_forms(reward, expected):
    assert baseline(reward, 1, 1) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    "reward, reason",
    [
        (lambda q: np.exp(0.9 * q), "grows too fast as quality rises"),
        (lambda q: np.exp(q) * np.sin(q), "grows too fast as quality rises"),
        (lambda q: np.exp(q**2 / 200), "grows too fast as quality rises"),
        (lambda q: np.exp(1.5 * q) * (q < 200), "grows too fast as quality rises"),
        (lambda q: 1 / q, "grows too fast as quality nears 0"),
        (lambda q: q**-20.0, "finite"),
        (lambda q: np.exp(10 * q), "finite"),
        (lambda q: np.where(q < 5, 1, np.nan), "NaN at quality 5"),
    ],
)
def test_a_mean_that_cannot_be_found_is_refused(reward, reason):
    with pytest.raises(ValueError, match=reason):
        W(1, 100, reward)


@pytest.mark.parametrize("reward", [lambda q: np.exp(0.75 * q), lambda q: q**20])
@pytest.mark.parametrize("strategy", [S(-0.01, 0.1), S(-5, 10)])
def test_the_value_of_a_steep_reward_equals_the_integral_over_quality(reward, strategy):
    world = W(1, 100, reward)
    logs = np.arange(-25, 5.5, 0.1)
    quality = np.exp(logs)
    share = 0.1 * quality * np.exp(-quality)
    ends = mf.one_mate.courtship(world, strategy, quality)
    expected = share @ (ends.p_commit * reward(quality)) / (1 - share @ ends.p_leave)
    assert solve(world, strategy).value == pytest.approx(expected, rel=1e-7)


def test_two_spellings_of_one_curve_have_one_value():
    for name in ("tanh", "expit"):
        world = W(50, 2000, lambda q, name=name: SIGMOIDS[name](20 * (q - 1)), shape=50)
        assert solve(world, STRATEGY).value == pytest.approx(0.7315, abs=5e-5)


def test_another_worlds_reward_is_kept():
    first = W(1, 100)
    expected = solve(W(10, 100, np.tanh), STRATEGY).value
    assert expected == pytest.approx(0.1405, abs=5e-5)
    for world in (
        W(10, 100, first.reward),
        replace(first, beta=10, reward=first.reward),
        replace(W(10, 100), reward=first.reward),
        replace(W(1, 100, first.reward), beta=10),
    ):
        assert solve(world, STRATEGY).value == pytest.approx(expected, rel=1e-9)
    steeper = W(1, 100, replace(first.reward, c1=5))
    assert steeper.baseline == pytest.approx(W(1, 100, lambda q: np.tanh(5 * q)).baseline)


def test_only_a_reward_that_was_never_given_follows_beta():
    assert W(2, 9).reward == mf.TanhReward(2, 0.5)
    assert replace(W(2, 9), beta=4) == W(4, 9) == replace(W(4, 9, np.sqrt), reward=None)
    written_out = solve(W(2, 90, mf.TanhReward(2, 0.5)), STRATEGY)
    assert vars(written_out) == pytest.approx(vars(solve(W(2, 90), STRATEGY)))


@pytest.mark.parametrize(
    "use",
    [
        lambda world: solve(world, STRATEGY),
        lambda world: mf.one_mate.sweep([world], [-1], [2]),
        lambda world: mf.one_mate.simulate(world, STRATEGY, 10),
        lambda world: mf.one_mate.trace(world, STRATEGY),
        lambda world: mf.two_mate.simulate(world, STRATEGY, 10),
        lambda world: mf.teach.game(world, rounds=1),
        mf.one_mate.best_strategy,
        mf.optimal.solve,
        mf.classical.random_choice,
        mf.classical.best_of_n,
        mf.classical.reservation,
    ],
)
@pytest.mark.parametrize("later", [2, 1 + 1e-8])
def test_a_reward_that_changes_after_its_world_was_made_is_refused(use, later):
    first, _ = [W(1, 100, lambda q: q > edge, 1) for edge in (1, later)]  # noqa: B023
    with pytest.raises(ValueError, match="reward has changed.*lambda q, c=c"):
        use(first)
    # What needs no new reward is still right.
    assert first.baseline == pytest.approx(math.exp(-1))
    assert mf.one_mate.courtship(first, STRATEGY, 1) == mf.one_mate.courtship(
        W(1, 100), STRATEGY, 1
    )


def test_a_reward_from_a_table_need_only_cover_the_population():
    table = interpolate.interp1d([0, 1, 200], [0, 1, 1])
    assert baseline(table, 1, 1) == pytest.approx(1 - 1 / math.e)
