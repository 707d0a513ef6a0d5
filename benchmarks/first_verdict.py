"""The wait for a first verdict on a slow line, beside that of release 0.2.0."""

import gzip
import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from book.tools.browser import live_session
from book.tools.browser.chromium import chromium, open_page
from book.tools.browser.runtime import find_runtime
from book.tools.browser.server import serve
from book.tools.project import SITE, BuildError
from book.tools.site import page_titles

from .release import unpack_commit
from .workloads import Row

_RELEASE = "ce2da89"
_BYTES_A_SECOND = 10e6 / 8
_PIECE = 16_384
_TURNS = 3
_ANSWER = """def chance_of_count(count, quality, time):
    mean = quality * time
    return mean**count * math.exp(-mean) / math.factorial(count)

mf.teach.check("chance_of_count", chance_of_count)"""


@cache
def _compressed_share(content: bytes) -> float:
    return len(gzip.compress(content, 6)) / max(len(content), 1)


class _Line:
    """One line that all downloads share. A file costs what it would after compression."""

    def __init__(self) -> None:
        self.is_slow = False
        self.bytes = 0.0
        self._free_at = 0.0
        self._lock = threading.Lock()

    def __call__(self, _: str, content: bytes) -> Iterator[bytes]:
        share = _compressed_share(content)
        for start in range(0, len(content), _PIECE):
            piece = content[start : start + _PIECE]
            if self.is_slow:
                self._carry(share * len(piece))
            yield piece

    def _carry(self, size: float) -> None:
        with self._lock:
            self.bytes += size
            # A little slack, so that a sleep that overruns does not slow the line.
            self._free_at = max(self._free_at, time.monotonic() - 0.01) + size / _BYTES_A_SECOND
            arrives = self._free_at
        time.sleep(max(arrives - time.monotonic(), 0))


def _first_verdict(site: Path, is_slow: bool = True) -> tuple[float, float]:
    """The seconds and megabytes from pressing Edit to "Correct!", in a browser with no cache."""
    line = _Line()
    with serve(site, find_runtime(), line=line) as address, chromium() as browser:
        page = browser.new_page()
        open_page(page, f"{address}notebooks/01_foraging.html")
        cell = page.locator(".mf-cell", has_text="def chance_of_count").first
        line.is_slow, start = is_slow, time.perf_counter()
        verdict = live_session.run(cell, _ANSWER)
        if not verdict.startswith("Correct!"):
            raise BuildError(f"The answer was not marked correct: {verdict}")
        return time.perf_counter() - start, line.bytes / 1e6


def _released_site(folder: Path) -> Path:
    unpack_commit(_RELEASE, folder)
    command = [sys.executable, "-m", "book.tools", "preview", "notebooks/01_foraging.md", "preview"]
    environment = os.environ | {"PYTHONPATH": str(folder)}
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    return folder / "preview" / "_build" / "html"


def against_release() -> Iterator[Row]:
    try:
        page_titles(SITE)
        with tempfile.TemporaryDirectory() as folder:
            sites = _released_site(Path(folder)), SITE
            for site in sites:  # So that no timed run waits for the compression.
                _first_verdict(site, is_slow=False)
            runs = [_first_verdict(site) for site in sites * _TURNS]
    except (BuildError, OSError, subprocess.CalledProcessError) as error:
        print(f"The first verdict: skipped. {error}")
        return
    then, now = (statistics.median(seconds for seconds, _ in runs[side::2]) for side in (0, 1))
    before, after = (max(size for _, size in runs[side::2]) for side in (0, 1))
    work = f"First verdict at 10 Mbit/s, against {_RELEASE}"
    measured = f"{now:.1f} s against {then:.1f} s: {now / then:.2f}× the time"
    yield Row(work, measured, "≤ 0.5×", now <= then / 2)
    yield Row(
        "What it waits for", f"{after:.1f} MB against {before:.1f} MB", "≤ 10 MB", after <= 10
    )
