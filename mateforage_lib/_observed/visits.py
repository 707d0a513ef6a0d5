"""Observed visits, as the readers make them and the fit takes them."""

import csv
import gzip
import io
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from .._display.tables import Summary, data_frame
from .._support.checks import Array
from .names import guarded, listed, natural_order

OUTCOMES = ("leave", "commit", "interrupt")


@dataclass(frozen=True, eq=False, repr=False)
class Visits(Summary):
    """Observed visits, from :func:`read`, as Chapter 14 uses them.

    Each array has one entry a visit. Index it with a mask, a slice or a list of positions to get
    some of the visits.

    Attributes
    ----------
    name, chooser, candidate : array of str
        The visit's name, and who took part. An identity that the file does not give is ``""``.
    duration : array
        In the file's unit of time.
    outcome : array of str
        ``"leave"``, ``"commit"`` or ``"interrupt"``.
    signal_times : tuple of arrays
        When each signal came, ascending, counted from the start of its visit.
    ignored : dict
        How many rows or files were not used in reading, for each reason.

    Examples
    --------
    >>> import mateforage_lib as mf
    >>> visits = mf.observed.manakins()
    >>> mated = visits[visits.outcome == "commit"]
    >>> print(f"{mated.signals.mean():.0f} bows to a mating, {visits.signals.mean():.0f} overall")
    54 bows to a mating, 37 overall
    """

    name: np.ndarray
    chooser: np.ndarray
    candidate: np.ndarray
    duration: Array
    outcome: np.ndarray
    signal_times: tuple[Array, ...]
    ignored: Mapping[str, int] = field(default_factory=dict)
    _unused: tuple[str, ...] = ()  # The behaviours that stood for nothing.

    @property
    def signals(self) -> np.ndarray:
        """The number of signals in each visit."""
        return np.array([times.size for times in self.signal_times], dtype=int)

    def __len__(self) -> int:
        return len(self.duration)

    def __getitem__(self, which: Any) -> "Visits":
        rows = np.atleast_1d(np.arange(len(self))[which])
        columns = self.name, self.chooser, self.candidate, self.duration, self.outcome
        name, chooser, candidate, duration, outcome = (column[rows] for column in columns)
        times = tuple(self.signal_times[row] for row in rows)
        return Visits(
            name, chooser, candidate, duration, outcome, times, self.ignored, self._unused
        )

    def to_pandas(self) -> Any:
        """Return a DataFrame with a row for each visit. This needs pandas."""
        names = "name", "chooser", "candidate", "signals", "duration", "outcome"
        return data_frame({name: getattr(self, name) for name in names})

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Save the visits in our own format, from which :func:`read` gives them back exactly.

        A name that a spreadsheet could mistake, such as ``007`` or ``=1+1``, is written after an
        apostrophe. The file is gzipped if ``path`` ends in ``.gz``.
        """
        header = ["visit", "time", "event", "chooser", "candidate"]
        # Reading sorts visits by name, so any other order has to be written down.
        if not all(a < b for a, b in pairwise(natural_order(str(name)) for name in self.name)):
            header.append("visit_position")
        text = io.StringIO()
        writer = csv.writer(text)
        writer.writerow(header)
        for index, times in enumerate(self.signal_times):
            columns = self.name, self.chooser, self.candidate
            name, chooser, candidate = (guarded(str(column[index])) for column in columns)
            events = [(0.0, "start"), *((time, "signal") for time in times)]
            for time, event in [*events, (self.duration[index], self.outcome[index])]:
                row = name or index + 1, float(time), event, chooser, candidate, index + 1
                writer.writerow(row[: len(header)])
        content = text.getvalue()
        # Without a byte-order mark, Excel takes UTF-8 for the local code page.
        data = content.encode("utf-8" if content.isascii() else "utf-8-sig")
        file = Path(path).expanduser()
        file.write_bytes(gzip.compress(data, mtime=0) if file.suffix.lower() == ".gz" else data)

    def _rows(self) -> list[tuple[str, str, str]]:
        def animals(names: np.ndarray) -> str:
            known, unnamed = len({*names} - {""}), np.sum(names == "")
            if not known:
                return "not named"
            return f"{known:,}" + (f", and no name in {unnamed:,} of the visits" if unnamed else "")

        ends = ", ".join(f"{np.sum(self.outcome == end):,} {end}" for end in OUTCOMES)
        ignored = "; ".join(f"{reason}: {count:,}" for reason, count in self.ignored.items())
        if self._unused:
            ignored += f". The other behaviours are {listed(self._unused)}"
        return [
            ("Visits", "outcome", f"{len(self):,}: {ends}"),
            ("Signals", "signals", f"{self.signals.sum():,}"),
            ("Choosers", "chooser", animals(self.chooser)),
            ("Candidates", "candidate", animals(self.candidate)),
            ("Ignored in reading", "ignored", ignored or "nothing"),
        ]
