"""Simulated courtships as a tidy table."""

import csv
import os

import numpy as np

from .._display.tables import Columns
from .._model.corridor import Corridor
from .._model.world import UnitWorld
from .._support.compiling import kernel
from .._support.jobs import Job
from .._support.seeds import stream
from .strangers import CHUNK, LEAVE, OUTCOMES, TOO_MANY_SIGNALS, LineRule, court, longer_rules

_MOST_ROWS = 20_000_000
_COLUMNS = "animal", "visit", "quality", "start", "duration", "signals", "outcome"
_ROW = np.dtype([(name, float) for name in _COLUMNS], align=True)


class CourtshipTable(Columns, dict[str, np.ndarray]):
    """A dict of equally long columns, from :func:`courtship_table`. Chapter 13 uses it.

    There is a row for each courtship. An animal whose last row is ``leave`` ran out of time while
    travelling.

    ========  ==================================================================
    Column    Meaning
    ========  ==================================================================
    animal    The chooser's number, from 1.
    visit     The courtship's number within that search, from 1.
    quality   The candidate's true λ.
    start     When the courtship began, on the search's clock.
    duration  How long it lasted.
    signals   How many signals were heard.
    outcome   ``commit``, ``leave``, or ``death`` if time ran out during it.
    ========  ==================================================================

    Examples
    --------
    >>> import mateforage_lib as mf
    >>> table = mf.one_mate.courtship_table(mf.World(1, 100), mf.Strategy(-1, 5), n=1, seed=2)
    >>> table["signals"].tolist(), table["outcome"].tolist()
    ([0, 11], ['leave', 'commit'])
    """

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, dict) or self.keys() != other.keys():
            return False
        return all(np.array_equal(column, other[name]) for name, column in self.items())

    def __ne__(self, other: object) -> bool:
        return not self == other

    def _columns(self) -> dict[str, np.ndarray]:
        return self

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Write a UTF-8 CSV file with a header row, for R's ``read.csv`` or pandas."""
        with open(os.fspath(path), "w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(self)
            for start in range(0, len(self["animal"]), 65_536):
                part = (column[start : start + 65_536].tolist() for column in self.values())
                writer.writerows(zip(*part, strict=True))


@kernel
def _courtships(rng: np.random.Generator, rule: LineRule, n: int, rows: np.ndarray) -> int:
    """Fill a row for each courtship of n searches. Return how many, or -1 if either ran short."""
    used = 0
    for animal in range(n):
        end = rule.lifetime * rng.standard_exponential()
        clock, visit, outcome = 0.0, 1, LEAVE
        while outcome == LEAVE and clock < end and not rule.stopped[0]:
            quality = max(rng.standard_gamma(rule.shape), 1e-300)
            outcome, count, length = court(rng, rule, quality, 0, 0.0, end - clock)
            if outcome == TOO_MANY_SIGNALS or used == rows.size:
                return -1
            row = rows[used]
            row["animal"], row["visit"], row["quality"], row["start"] = (
                animal,
                visit,
                quality,
                clock,
            )
            row["duration"], row["signals"], row["outcome"] = length, count, outcome
            clock, visit, used = clock + length + rule.travel, visit + 1, used + 1
    return used


def simulate_table(
    world: UnitWorld, corridor: Corridor, n: int, seed: int, mean_visits: float
) -> CourtshipTable:
    if mean_visits > _MOST_ROWS:
        visits = "endlessly many" if np.isinf(mean_visits) else f"about {mean_visits:.0e}"
        raise ValueError(
            f"this rule leaves so quickly that one search makes {visits} visits, too many for a "
            "table. Give the world a travel_time and a finite eta, or use simulate for the means"
        )
    if n * mean_visits > _MOST_ROWS:
        raise ValueError(
            f"n must be at most {int(_MOST_ROWS / mean_visits):,} for this rule, which makes "
            f"{mean_visits:.3g} visits a search; a table holds about {_MOST_ROWS:,} rows"
        )

    def run(start: int) -> np.ndarray:
        size = min(CHUNK, n - start)
        for attempt, rule in enumerate(longer_rules(world, corridor, job), start=1):
            rows = np.empty(int(attempt * mean_visits * (size + 4 * size**0.5)), _ROW)
            if (used := _courtships(stream(seed, start), rule, size, rows)) >= 0:
                break
        rows["animal"][:used] += start + 1
        return rows[:used]

    starts = range(0, n, CHUNK)
    with Job("Simulating") as job:
        rows = np.concatenate(list(job.map(run, starts, len(starts))))
    return CourtshipTable(
        animal=rows["animal"].astype(np.intp),
        visit=rows["visit"].astype(np.intp),
        quality=rows["quality"] / world.time_unit,
        start=rows["start"] * world.time_unit,
        duration=rows["duration"] * world.time_unit,
        signals=rows["signals"].astype(np.intp),
        outcome=np.array(OUTCOMES)[rows["outcome"].astype(int)],
    )
