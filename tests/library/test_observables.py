import numpy as np
import pandas as pd
import pytest

import mateforage_lib as mf

W, S = mf.World, mf.Strategy
OUTCOMES = ("commit", "leave", "death")


def assert_frequencies(events, chances):
    errors = np.sqrt((chances * (1 - chances) + 1 / len(events)) / len(events))
    assert np.all(np.abs(events.mean(axis=0) - chances) < 4.5 * errors)


@pytest.mark.parametrize(
    "world, strategy",
    [(W(2, 30), S(-1, 4)), (W(1, 60, travel_time=2, shape=3), S(-15, 40))],
)
def test_distributions_agree_with_simulation(world, strategy):
    exact = mf.one_mate.distributions(world, strategy)
    table = pd.DataFrame(mf.one_mate.courtship_table(world, strategy, n=150_000, seed=1))
    times, counts = np.array([7.0, 0, 0.3, 1.5, 3, 20, 90]), np.arange(40)
    for outcome in OUTCOMES:
        ended = (table.outcome == outcome).to_numpy()[:, None]
        shorter = table.duration.to_numpy()[:, None] <= times
        assert_frequencies(ended & shorter, exact.duration_cdf(times, outcome))
        heard = table.signals.to_numpy()[:, None] == counts
        assert_frequencies(ended & heard, exact.signals_pmf(counts, outcome))
        assert exact.duration_cdf(1e9, outcome) == pytest.approx(exact.probability(outcome))
    assert sum(map(exact.probability, OUTCOMES)) == pytest.approx(1, abs=1e-8)
    visits = table.groupby("animal").size().to_numpy()
    assert_frequencies(visits[:, None] == counts, exact.visits_pmf(counts))
    chosen = table.quality[table.outcome == "commit"].to_numpy()
    assert_frequencies(chosen[:, None] <= times, exact.quality_cdf(times))


def test_a_leaving_time_counts_those_who_leave_at_it():
    world, strategy = W(2, 30), S(-1, 4)
    first = mf.one_mate.boundaries(world, strategy).leave[0]
    silent_and_alive = world.beta / (world.beta + first) * np.exp(-first / world.eta)
    found = mf.one_mate.distributions(world, strategy).duration_cdf([0.999 * first, first], "leave")
    assert found == pytest.approx([0, silent_and_alive])


def test_each_visit_starts_one_trip_after_the_last_one_ended():
    table = mf.one_mate.courtship_table(W(3, 90, travel_time=2), S(-1, 3), n=50, seed=1)
    arrivals = np.append(0, (table["start"] + table["duration"] + 2)[:-1])
    assert table["visit"].max() > 3
    assert table["start"] == pytest.approx(np.where(table["visit"] == 1, 0, arrivals))


def test_the_table_survives_a_csv(tmp_path):
    table = mf.one_mate.courtship_table(W(1, 20), S(-1, 3), n=9000, seed=1)
    table.to_csv(tmp_path / "courtships.csv")
    read = pd.read_csv(tmp_path / "courtships.csv")
    pd.testing.assert_frame_equal(read, pd.DataFrame(table))
    assert read.animal.unique().tolist() == list(range(1, 9001))
