"""Chapter 16's models, against plain simulations of animals and signals, and on finer grids."""

import math
import random

import numpy as np
import pytest
from matplotlib import pyplot

import mateforage_lib as mf
from book.tools.chapters import chapter
from book.tools.project import ROOT


def run_page(**replacements):
    """Run the chapter's cells that define its models, with some settings replaced."""
    text = (ROOT / "notebooks" / "16_others.md").read_text(encoding="utf-8")
    page, skipped = (
        {"plt": pyplot},
        ["mf.teach", "def one_female", "def draw_mutants", "def winners"],
    )
    skipped += ["def season", "likeness"] if replacements else []
    for cell in chapter.parse(text).cells:
        source = cell.source
        if cell.cell_type == "code" and "def " in source and not any(map(source.count, skipped)):
            for name, value in replacements.items():
                source = source.replace(f"\n{name} = [", f"\n{name} = {value} or [")
            exec(source, page)
    pyplot.close("all")
    for name, value in replacements.items():
        assert sorted(page[name]) == sorted(value), f"{name} was not replaced"
    return page


@pytest.fixture(scope="module")
def page():
    return run_page()


@pytest.fixture(scope="module")
def fine(page):
    """The page with a new threshold between each two, and beyond each end."""

    def refined(grid, *ends):
        return [*grid.tolist(), *((grid[1:] + grid[:-1]) / 2).round(4).tolist(), *ends]

    return run_page(
        leaves=refined(page["leaves"], -0.003, -6), commits=refined(page["commits"], 16)
    )


@pytest.fixture(scope="module")
def timetables(page):
    edges = [mf.one_mate.boundaries(page["world"], rule, counts=400) for rule in page["rules"][1:]]
    return [None] + [(each.leave.tolist(), each.commit.tolist()) for each in edges]


def listen(timetable, quality, rng):
    """Return when one listener decides, and whether that is to commit."""
    if timetable is None:
        return 0.0, True
    time = 0.0
    for count, leaving_time in enumerate(timetable[0][:-1]):
        time += rng.expovariate(quality)
        if time > leaving_time:
            return leaving_time, False
        if time <= timetable[1][count + 1]:
            break
    return time, True


def assert_agrees(samples, expected):
    error = np.std(samples, ddof=1) / math.sqrt(len(samples))
    assert error < 0.005
    assert abs(np.mean(samples) - expected) < 3.5 * error


@pytest.mark.parametrize(("length", "eta", "travel"), [(6, 100, 1), (5, 10, 0.5), (1, 100, 0)])
def test_a_season_matches_simulated_females(page, timetables, length, eta, travel):
    left, value, chosen = page["season"](length, eta, travel)
    rng, middles = random.Random(1), (left[1:] + left[:-1]) / 2

    def female():
        now, death = 0.0, rng.expovariate(1 / eta)
        while True:
            quality = rng.expovariate(1)
            rule = chosen[middles.searchsorted(length - now)]
            spent, commits = listen(timetables[rule], quality, rng)
            now = min(now + spent, length)
            if commits or now + travel >= length:
                return math.tanh(quality) * (now < death)
            now += travel

    assert_agrees([female() for _ in range(30_000 if travel else 6000)], value[-1])


def simulate_pool(ratio, resident, mutant, rng, females):
    """Return what residents and mutants earn. Mutants take nobody from the pool."""
    pool, earned = [], []
    arrivals = 30  # Females a minute. Each search takes no time on the males' clock.

    def search(timetable, takes):
        life = rng.expovariate(1 / 100)
        while life > 0:
            male = rng.randrange(len(pool))
            quality, death = pool[male]
            if death > now:
                spent, commits = listen(timetable, quality, rng)
                if not commits or spent > life:
                    life -= spent + 1
                    continue
            if death <= now or takes:
                pool[male] = pool[-1]
                pool.pop()
            if death > now:
                return math.tanh(quality)
        return 0.0

    now = 0.0
    while len(earned) < females:
        now += rng.expovariate(arrivals * (1 + ratio))
        if now < 10 or rng.random() < ratio / (1 + ratio):
            pool.append((rng.expovariate(1), now + rng.expovariate(1 / 100)))
        elif now < 600:
            search(resident, True)
        else:
            earned.append((search(resident, True), search(mutant, False)))
    return np.array(earned).T


@pytest.mark.parametrize(("ratio", "mutant"), [(1, "anyone"), (2, "(−1.3, 0.1)")])
def test_competition_matches_a_simulated_pool(page, timetables, ratio, mutant):
    values, mutant = page["compete"](ratio, 100, 1), page["names"].index(mutant)
    resident = page["stable"](values)
    earned = simulate_pool(
        ratio, timetables[resident], timetables[mutant], random.Random(2), 60_000
    )
    for rewards, rule in zip(earned, (resident, mutant), strict=True):
        # Neighbours in time share a pool, so the error comes from long batches.
        assert_agrees(rewards.reshape(15, -1).mean(axis=1), values[resident, rule])


def simulate_mutual(page, timetables, mix, eta, travel, animals):
    """Return each searcher's kind, her mate's kind (or -1), and her reward."""
    rng, levels = random.Random(3), [-math.log(1 - (i + 0.5) / 16) for i in range(16)]
    cumulative, found = mix.cumsum(axis=1).tolist(), []

    def animal():
        kind = rng.randrange(16)
        return kind, rng.choices(timetables, cum_weights=cumulative[kind])[0]

    for _ in range(animals):
        (her, hers), life, outcome = animal(), rng.expovariate(1 / eta), (-1, 0.0)
        while life > 0:
            him, his = animal()
            decisions = listen(hers, levels[him], rng), listen(his, levels[her], rng)
            refusals = [time for time, commits in decisions if not commits]
            if not refusals:
                if max(decisions)[0] < life:
                    outcome = him, math.tanh(levels[him])
                break
            life -= min(refusals) + travel
        found.append((her, *outcome))
    return np.array(found).T


@pytest.mark.parametrize(("eta", "travel"), [(100, 1), (10, 0)])
@pytest.mark.parametrize("knows", [False, True])
def test_mutual_choice_matches_simulated_couples(page, timetables, knows, eta, travel):
    if knows:
        mix, values = page["aware"](eta, travel)
        expected = (mix * values).sum(axis=1).mean()
    else:
        values = page["unaware"](eta, travel)
        rule = page["stable"](values)
        mix, expected = np.eye(len(timetables))[[rule] * 16], values[rule, rule]
    her, him, rewards = simulate_mutual(page, timetables, mix, eta, travel, 12_000)
    assert_agrees(rewards, expected)
    likeness = np.corrcoef(her[him >= 0], him[him >= 0])[0, 1]
    assert likeness > 0.4 if knows else abs(likeness) < 0.05


def test_pairing_in_rounds_matches_a_simulated_cohort(page, timetables):
    rule, rng, levels = page["names"].index("(−1.3, 3)"), random.Random(5), page["levels"].tolist()
    pair, part = (each[:, rule] for each in page["meet"](np.eye(len(timetables))[[rule] * 16], 100))
    formed = page["in_rounds"](pair, part * math.exp(-0.01))
    females, males, couples = [*range(16)] * 800, [*range(16)] * 800, []
    while females:
        rng.shuffle(males)
        meetings, females, males = [*zip(females, males, strict=True)], [], []
        for her, him in meetings:
            decisions = [listen(timetables[rule], levels[kind], rng) for kind in (him, her)]
            refusals = [time for time, commits in decisions if not commits]
            life = rng.expovariate(1 / 100)
            if not refusals and max(decisions)[0] < life:
                couples.append((her, him))
            elif refusals and min(refusals) + 1 < life:
                females.append(her)
                males.append(him)
    error = 1 / math.sqrt(len(couples))
    assert abs(np.corrcoef(np.transpose(couples))[0, 1] - page["likeness"](formed)) < 3.5 * error
    assert len(couples) / 800 == pytest.approx(formed.sum(), rel=3.5 * error)


def test_nobody_who_sees_would_rather_leave_her_class(page):
    accept, rewards = page["by_sight"](100, 1), np.tanh(page["levels"])
    for kind in range(16):
        # He would have her if she is no worse than the worst of his class.
        willing, leaving = accept.argmax(axis=1) <= kind, 0.0
        for _ in range(3000):
            leaving = math.exp(-0.01) * np.maximum(rewards * willing, leaving).mean()
        assert np.array_equal(accept[kind], willing & (rewards > leaving))


@pytest.mark.parametrize("sees", [False, True])
def test_uneven_trips_match_simulated_females(page, timetables, sees):
    trips, rng = [0.1] * 9 + [100], random.Random(4)
    value, used = page["roam"](trips, 100, sees)
    assert used[0], "a female who takes anyone never travels"

    def female():
        life = rng.expovariate(1 / 100)
        while life > 0:
            ahead, quality = rng.randrange(10), rng.expovariate(1)
            spent, commits = listen(timetables[used[ahead if sees else 0]], quality, rng)
            if commits:
                return math.tanh(quality) * (spent < life)
            life -= spent + trips[ahead]
        return 0.0

    assert_agrees([female() for _ in range(40_000)], value)


@pytest.mark.thorough
@pytest.mark.parametrize("ratio", [10, 3, 2, 1.5, 1])
def test_a_finer_grid_keeps_the_stable_competitor(page, fine, ratio):
    coarse, values = page["compete"](ratio, 100, 1), fine["compete"](ratio, 100, 1)
    old, new = page["stable"](coarse), fine["stable"](values)
    same = fine["names"].index(page["names"][old])
    assert values[same].max() - values[same, same] < 0.001
    assert values[new].max() - values[new, new] < 0.0005
    assert abs(values[new, new] - coarse[old, old]) < 0.01


@pytest.mark.thorough
def test_a_finer_grid_keeps_the_stable_mutual_choosers(page, fine):
    places = [fine["names"].index(name) for name in page["names"]]
    rule, values = places[page["stable"](page["unaware"](100, 1))], fine["unaware"](100, 1)
    assert values[rule].max() - values[rule, rule] < 0.001

    mix = np.zeros((16, len(fine["rules"])))
    mix[:, places] = page["aware"](100, 1)[0]
    pair, part = fine["meet"](mix, 100)
    values = (np.tensordot(fine["prizes"], pair, 1) / (1 - math.exp(-0.01) * part.mean(axis=0))).T
    assert (values.max(axis=1) - (mix * values).sum(axis=1)).max() < 0.002


@pytest.mark.thorough
def test_a_finer_grid_keeps_the_verdicts_on_fickleness(fine):
    assert fine["rules"][fine["stable"](fine["compete"](1, 100, 0))].leave >= -0.01
    values = fine["unaware"](100, 0)
    regret = values.max(axis=1, keepdims=True) - values
    assert regret.diagonal().min() > 0.004
    both = np.maximum(regret, regret.T)
    slow, hasty = sorted(fine["rules"][i].leave for i in divmod(both.argmin(), len(both)))
    assert both.min() < 0.001 and slow < -0.5 and hasty >= -0.01


def test_the_aware_rest_in_the_same_place_from_a_choosy_start(page):
    rests = [page["aware"](100, 1, start) for start in (0, page["names"].index("(−0.1, 10)"))]
    first, second = ((mix * values).sum(axis=1) for mix, values in rests)
    assert first == pytest.approx(second, abs=0.005)


@pytest.mark.parametrize(("eta", "travel"), [(100, 5), (10, 1), (1000, 1)])
def test_equal_numbers_lose_by_choosing_in_other_worlds(page, eta, travel):
    values = page["compete"](1, eta, travel)
    rule = page["stable"](values)
    assert values[rule].max() - values[rule, rule] < 0.001
    assert values[rule, rule] < values[0, 0] - 0.05


def test_a_short_life_weakens_the_match_of_the_aware(page):
    mix = page["aware"](10, 1)[0]
    short = page["likeness"](np.einsum("ia,jai->ji", mix, page["meet"](mix, 10)[0]))
    assert 0.1 < short < page["likeness"](page["couples"]["aware"]) / 2


def test_the_unaware_can_rest_in_two_roles_and_still_do_not_match(page):
    values = page["unaware"](100, 1)
    hers, his = (page["names"].index(name) for name in ("(−1.7, 3)", "(−1, 3.5)"))
    assert values[his].argmax() == hers and values[hers].argmax() == his
    pair, _ = page["meet"](np.eye(len(values))[[his] * 16], 100)
    assert abs(page["likeness"](pair[:, hers])) < 0.03


@pytest.mark.parametrize("mates", [2, 3, 10])
def test_a_lek_asks_for_more_evidence_when_signals_are_plentiful(mates):
    worlds = [mf.World(beta, 100) for beta in (0.1, 1, 10)]
    rich, middle, poor = (
        mf.n_mate.sweep(world, [-0.1, -1], [0.1, 3, 7, 15], mates, 20_000, seed=1).best.commit
        for world in worlds
    )
    assert rich > middle > poor
