import dataclasses
import math

import mpmath as mp
import numpy as np
import pytest
from scipy import integrate, stats

import mateforage_lib as mf
from mateforage_lib._model.world import natural_units
from mateforage_lib._solver import search
from mateforage_lib.one_mate import best_strategy, courtship, simulate, solve, sweep
from tests.library import oracles

W, S = mf.World, mf.Strategy


def step_reward(quality):
    return quality > 1.3


def random_problems(seed, n):
    for beta, lifetime, leave, commit in 10 ** np.random.default_rng(seed).uniform(
        [-2, -1, -4, -2], [2, 3, 2, 2.5], (n, 4)
    ):
        yield W(beta, beta * lifetime), S(-leave, commit)


@pytest.mark.parametrize(
    "beta, leave, commit, expected",
    [
        (0.1, -0.1, 3, 8.9620944014),
        (1, -0.1, 0.1, 0.8171168271),
        (1, -1, 2, 0.8227952687),
        (1, -3, 10, 0.7088908310),
        (10, -1, 2, 0.0656109687),
        (10, -20, 5, 0.0263139684),
    ],
)
def test_reference_values(beta, leave, commit, expected):
    result = solve(W(beta, 100), S(leave, commit))
    assert result.value == pytest.approx(expected, rel=2e-8)
    assert result.gain == pytest.approx(result.value - (math.pi / 2 - 1) / beta, abs=1e-12)


@pytest.mark.parametrize("eta", [0.01, 10, 1e6, math.inf])
def test_fickle_limit_is_catalans(eta):
    expected = float(2 * mp.catalan - 1) / (1 + 1 / eta)
    assert solve(W(1, eta), S(-1e-6, 1)).value == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("reward", [None, step_reward, np.sqrt])
@pytest.mark.parametrize("travel", [0, 2])
def test_first_signal_rule_against_mpmath(reward, travel):
    world, m = W(1, 20, reward, travel), mp.mpf(1) / 20
    wait = mp.findroot(lambda t: mp.digamma(1 / (1 + t)) + mp.euler + 0.5, 0.3)
    payoff = {None: mp.tanh, step_reward: step_reward, np.sqrt: mp.sqrt}[reward]
    earned = mp.quad(
        lambda u: -mp.exp(-u) * payoff(u) * u / (u + m) * mp.expm1(-(u + m) * wait),
        [0, 0.1, 1.3, 5, 60],
    )
    expected = earned / (1 - mp.exp(-m * (wait + travel)) / (1 + wait))
    assert solve(world, S(-0.5, 0.1)).value == pytest.approx(float(expected), rel=1e-8)


@pytest.mark.parametrize(
    "world, strategy",
    [
        (W(1, 100), S(-1, 6)),
        (W(1, 50, step_reward, 0.5, 3), S(-2, 40)),
        (W(1, 300, step_reward), S(-0.2, 150)),
        (W(1, 30, lambda quality: np.exp(-3 * quality) - 0.01), S(-40, 3)),
    ],
)
def test_population_average_equals_the_integral_over_quality(world, strategy):
    def integrand(quality):
        ends = courtship(world, strategy, quality)
        reward = float(world.reward(np.array(quality)))
        density = stats.gamma.pdf(quality, world.shape)
        return density * np.array([ends.p_commit * reward, ends.p_leave])

    cuts = [0.3, 0.7, 1.3, 2.7, 8]
    (earned, left), _ = integrate.quad_vec(integrand, 0, 45, points=cuts, epsrel=1e-9, epsabs=0)
    expected = earned / (1 - left * math.exp(-world.travel_time / world.eta))
    assert solve(world, strategy).value == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    "world, strategy",
    [
        (W(1, 100), S(-1, 2)),
        (W(0.1, 100), S(-0.01, 300)),
        (W(10, 100), S(-60, 0.5)),
        (W(1, math.inf), S(-3, 10)),
        (W(1, 0.2), S(-1e-5, 3)),
        (W(2, 40, travel_time=3), S(-0.1, 4)),
        (W(1, 100, step_reward, 1, 0.3), S(-0.5, 8)),
        (W(5, 100, lambda quality: quality, shape=12), S(-1, 5)),
    ],
)
def test_simulator_agrees_with_solver(world, strategy):
    exact = solve(world, strategy)
    runs = [simulate(world, strategy, n=10_000, seed=seed) for seed in range(24)]
    for name in ("value", "p_mate", "mean_time", "mean_visits"):
        mean, error = oracles.mean_and_error([getattr(run, name) for run in runs])
        assert abs(mean - getattr(exact, name)) <= 4.5 * error + 1e-7, name
    assert np.std([run.value for run in runs]) == pytest.approx(runs[0].stderr, rel=0.5)


@pytest.mark.parametrize("world", [W(1, 8), W(1, 8, travel_time=1, shape=2)])
def test_simulator_agrees_with_the_time_stepped_rule(world):
    fast = simulate(world, S(-0.7, 3), n=400_000, seed=1)
    slow = oracles.time_stepped(world, S(-0.7, 3), None, n=4000, step=0.015, seed=2)
    for values, expected in zip(slow, (fast.value, fast.mean_time, fast.mean_visits), strict=True):
        mean, error = oracles.mean_and_error(values)
        assert abs(mean - expected) < 4 * error


def test_the_error_of_an_all_or_nothing_reward_is_the_binomial_one():
    n = 10
    found = simulate(W(1, 100, step_reward), S(-1, 2), n, seed=1)
    assert 0 < found.value < 1
    one_lucky_search = 1 / n
    variance = found.value * (1 - found.value) / (n - 1)
    assert found.stderr == pytest.approx(math.sqrt(variance + one_lucky_search**2))


def test_scaling_law():
    for world, strategy in random_problems(1, 25):
        scaled = solve(W(1, world.eta / world.beta), strategy)
        result = solve(world, strategy)
        assert result.gain * world.beta == pytest.approx(scaled.gain, abs=1e-9)
        assert result.mean_time / world.beta == pytest.approx(scaled.mean_time)


def test_probabilities_sum_to_one():
    qualities = np.random.default_rng(0).exponential(2, 60) * (np.arange(60) > 3)
    for (world, strategy), quality in zip(random_problems(2, 60), qualities, strict=True):
        chances = dataclasses.astuple(courtship(world, strategy, quality / world.beta))
        assert min(chances) >= 0
        assert sum(chances) == pytest.approx(1, abs=2e-9)


def test_the_last_count_of_some_boundaries_commits_whatever_its_deadline():
    world, rule = W(1, 10), mf.one_mate.Boundaries(leave=[math.inf, math.inf], commit=[0, 0])
    signal_before_death = stats.expon.expect(lambda quality: quality / (quality + 1 / world.eta))
    assert simulate(world, rule, seed=1).p_mate == pytest.approx(signal_before_death, abs=0.005)
    assert solve(world, rule).p_mate == pytest.approx(signal_before_death)


def test_endless_time_always_ends_in_mating():
    result = solve(W(1, math.inf), S(-20, 100))
    assert result.p_mate == 1
    nearly = solve(W(1, 1e6), S(-20, 100))
    assert result.value * (1 - result.mean_time / 1e6) < nearly.value < result.value


def test_sweep_matches_solve_on_unsorted_grids_and_mixed_worlds():
    worlds = [W(10, 100), W(0.1, 100), W(1, 5, step_reward), W(1, math.inf, travel_time=1)]
    leave, commit = [-0.1, -30, -2, -0.1], (5, np.float32(0.25), 60)
    for world, result in zip(worlds, sweep(worlds, leave, commit), strict=True):
        assert result.value.shape == (3, 4)
        for row, column in np.ndindex(3, 4):
            exact = vars(solve(world, S(leave[column], commit[row])))
            cell = {name: getattr(result, name)[row, column] for name in exact}
            assert cell == pytest.approx(exact, rel=2e-7, abs=2e-7)
        assert solve(world, result.best).value == pytest.approx(result.value.max())


def test_sweep_meets_its_tolerance_in_the_widest_corridors():
    problem = W(0.1, 100), [-100, -0.01], [40, 1000]
    usual, loose = sweep(*problem), sweep(*problem, tolerance=1e-3)
    finer = search.sweep([natural_units(problem[0])], usual.leave, usual.commit, 1e-11)[0]
    assert 0.1 * usual.value == pytest.approx(finer.value, rel=1e-7)
    assert 0.1 * loose.value == pytest.approx(finer.value, rel=1e-3)


@pytest.mark.parametrize(
    "world",
    [W(0.1, 100), W(1, 100, travel_time=1), W(1, 20, step_reward, 0.1, 2), W(1, 10, None, 3)],
)
def test_best_strategy_beats_a_fine_grid(world):
    grid = sweep(world, -np.logspace(-4, 1.5, 40), np.logspace(-1, 1.5, 60))
    assert solve(world, best_strategy(world)).value >= grid.value.max() * (1 - 1e-6)


def test_best_strategy_reports_limits_and_plateaus():
    assert best_strategy(W(10, 100)) == S(-1e-6, 1e-6)
    assert best_strategy(W(1, 100)).leave == -1e-6
    assert best_strategy(W(1, 100, travel_time=1)).leave == pytest.approx(-0.6, abs=0.05)
