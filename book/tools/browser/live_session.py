"""Edit and run the cells of a page that is open in the browser, as a reader would."""

import time

from playwright.sync_api import Locator, Page

_PATIENCE_MS = 300_000  # Not a target: it is only there so that a hang ends.


def wait_until_idle(page: Page) -> None:
    page.locator(".mf-bar[data-state=idle]").wait_for(state="attached", timeout=_PATIENCE_MS)


def output_of(cell: Locator) -> Locator:
    """What a cell shows. A figure's output stands just above its folded code."""
    figure = "preceding-sibling::*[1][self::figure][following-sibling::*[1]/details]"
    return cell.locator(f"xpath=({figure} | .)//*[@class='mf-place']").first


def write(cell: Locator, source: str) -> None:
    cell.evaluate("(cell) => cell.querySelector('details')?.setAttribute('open', '')")
    cell.get_by_role("button", name="Edit").click()
    cell.locator(".cm-content:focus").wait_for()
    cell.page.keyboard.press("ControlOrMeta+A")
    cell.page.keyboard.insert_text(source)


def run(cell: Locator, source: str | None = None) -> str:
    """Run a cell, with new code if that is given. Return the text of its output."""
    if source is not None:
        write(cell, source)
    cell.get_by_role("button", name="Run", exact=True).click()
    wait_until_idle(cell.page)
    return output_of(cell).inner_text().strip()


def run_all(page: Page) -> float:
    """Return the seconds that it takes, with any that Python needs to start."""
    start = time.perf_counter()
    page.get_by_role("button", name="Run all cells").click()
    wait_until_idle(page)
    return time.perf_counter() - start
