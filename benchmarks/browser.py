"""The paper's maps in the browser, on a page of the built site, against one native thread."""

import json
from collections.abc import Iterator

import numba

from book.tools.browser import live_session
from book.tools.browser.chromium import chromium, open_page
from book.tools.browser.runtime import find_runtime
from book.tools.browser.server import serve
from book.tools.project import SITE, BuildError
from book.tools.site import page_titles
from mateforage_lib._support.compiling import thread_count

from .maps import MAPS
from .workloads import Row, timed

_CELL = """
import time, numpy as np, mateforage_lib as mf
from mateforage_lib._model import boundaries
for cached in vars(boundaries).values():
    getattr(cached, "cache_clear", int)()
worlds = [mf.World(beta, eta=100) for beta in (0.1, 1, 10)]
grid = lambda size: (-np.logspace(-2, 2, size), np.logspace(-2, 3, size))
mf.one_mate, mf.two_mate
start = time.perf_counter()
sweeps = {}
print([time.perf_counter() - start, float(sum(sweep.value.sum() for sweep in sweeps))])
"""
_CALLS = {
    "One-mate": "mf.one_mate.sweep(worlds, *grid(48))",
    "Two-mate": "mf.two_mate.sweep(worlds, *grid(32), n=10_000, seed=1)",
}


def against_native() -> Iterator[Row]:
    try:
        page_titles(SITE)
        with serve(SITE, find_runtime()) as address, chromium() as browser:
            page = browser.new_page()
            open_page(page, f"{address}notebooks/04_one_mate.html")
            cell, threads = page.locator(".mf-cell").first, thread_count()
            numba.set_num_threads(1)
            for name, call in _CALLS.items():
                native, wasm = [], []
                for _ in range(2):  # In turn, so that a busy spell slows both alike.
                    seconds, sweeps = timed(MAPS[name])
                    native.append(seconds)
                    seconds, total = json.loads(live_session.run(cell, _CELL.format(call)))
                    wasm.append(seconds)
                ratio = min(wasm) / min(native)
                gap = abs(total / sum(sweep.value.sum() for sweep in sweeps) - 1)
                measured = f"{min(wasm):.0f} s: {ratio:.1f}× the time; values differ by {gap:.0e}"
                work = f"{name} maps in Chromium, against one native thread"
                yield Row(work, measured, "≤ 3×", ratio <= 3 and gap < 1e-9)
            numba.set_num_threads(threads)
    except BuildError as error:
        print(f"The browser: skipped. {error}")
