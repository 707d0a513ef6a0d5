"""Run a chapter in the site's JupyterLite, in a real browser."""

import time
from dataclasses import dataclass

from playwright.sync_api import Page, expect

from ..chapters.execution import failures
from ..project import BuildError
from .chromium import pictures

# Not targets: these are only there so that a hang ends.
_PATIENCE_MS = 600_000
_ANSWER_MS = 120_000
_HAS_EXPLORER = "(cell) => JSON.stringify(cell.outputs).includes('<Explorer')"
_NOTEBOOK = "window.jupyterapp?.shell.currentWidget"
_CODE_CELLS = f"{_NOTEBOOK}.model.toJSON().cells.filter((cell) => cell.cell_type === 'code')"
_RUN_ALL = """() => { window.jupyterapp.commands.execute("notebook:run-all-cells")
    .finally(() => { window.ranAllCells = true }) }"""


@dataclass
class LiteRun:
    problems: list[str]
    start_seconds: float
    run_seconds: float


def run_all_cells(page: Page) -> LiteRun:
    """Run the notebook that JupyterLite is opening in this page."""
    start = time.perf_counter()
    kernel = f"{_NOTEBOOK}?.sessionContext?.session?.kernel"
    page.wait_for_function(f"{kernel}?.status === 'idle'", timeout=_PATIENCE_MS, polling=200)
    ready = time.perf_counter()
    page.evaluate(_RUN_ALL)
    page.wait_for_function("window.ranAllCells", timeout=_PATIENCE_MS, polling=200)
    done = time.perf_counter()

    cells = page.evaluate(_CODE_CELLS)
    problems = failures(output for cell in cells for output in cell["outputs"])
    if not_run := sum(cell["execution_count"] is None for cell in cells):
        problems.append(f"{not_run} of {len(cells)} cells did not run")
    return LiteRun(problems, ready - start, done - ready)


def ask_the_kernel(page: Page) -> list[float]:
    """Type into one number box of each explorer. Returns the seconds until each was redrawn."""
    waits: list[float] = []
    outputs = page.locator(".jp-OutputArea-output:has(.mf-explorer)")
    if page.evaluate(f"{_CODE_CELLS}.some({_HAS_EXPLORER})"):
        page.locator(".mf-live input").first.wait_for(state="attached", timeout=_ANSWER_MS)
    for output in outputs.filter(has=page.locator(".mf-live input")).all():
        explorer, box = output.locator(".mf-explorer"), output.locator(".mf-live input").first
        label = output.locator(".mf-live label").first.text_content() or ""
        # Drag the slider away, then type its old value: only the kernel can bring that back.
        value, before = box.input_value(), pictures(explorer)
        for key in ("End", "Home"):
            explorer.get_by_role("slider", name=label, exact=True).first.press(key)
            expect(output.locator(".mf-message")).to_be_empty(timeout=_ANSWER_MS)
            if (moved := pictures(explorer)) != before:
                break
        expect(box).not_to_have_value(value, timeout=_ANSWER_MS)
        box.fill(value)
        start = time.perf_counter()
        box.press("Enter")
        while pictures(explorer) == moved:
            if time.perf_counter() - start > _ANSWER_MS / 1000:
                said = output.locator(".mf-message").inner_text()
                raise BuildError(f"The kernel did not redraw for {label} = {value}: {said}")
            page.wait_for_timeout(50)
        waits.append(time.perf_counter() - start)
    return waits


def describe(run: LiteRun, waits: list[float]) -> str:
    answers = ", ".join(f"{seconds:.1f} s" for seconds in waits) or "none"
    return (
        f"kernel up in {run.start_seconds:.0f} s, cells ran in {run.run_seconds:.0f} s, "
        f"explorers answered in: {answers}"
    )
