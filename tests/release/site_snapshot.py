"""Describe the built site: ``python -m tests.release.site_snapshot FOLDER`` records it."""

import re
import sys
import zipfile
from pathlib import Path

from bs4 import BeautifulSoup

from book.tools.browser import live_session
from book.tools.browser.chromium import chromium, open_page
from book.tools.browser.runtime import find_runtime
from book.tools.browser.server import serve
from book.tools.project import SITE
from book.tools.site import page_titles
from tests.release.snapshot import write_json

# The build numbers these as it goes, so nobody could rely on them.
COUNTED_ANCHOR = re.compile(r"(id|cell-)\d+")
EDITED_PAGE = "notebooks/03_thresholds.html"
ANSWER = """def fewest_signals(commit):
    count, prior = 0, mf.Belief(1, 1)  # Zoë's answer
    while mf.log_odds(prior.update(count, 0), prior) < commit:
        count += 1
    return count


mf.teach.check("fewest_signals", fewest_signals)"""


def anchors(file):
    if file.suffix != ".html":
        return []
    page = BeautifulSoup(file.read_text(encoding="utf-8"), "html.parser")
    names = (node["id"] for node in page.select(".bd-article [id]"))
    return sorted(name for name in names if not COUNTED_ANCHOR.fullmatch(name))


def addresses(site):
    """Yield each address that a reader may have kept, with its anchors."""
    pages = [f"{name}.html" for name in page_titles(site)]
    others = ["index.html", "search.html", "lite/lab/index.html", "downloads/latest-library.zip"]
    notebooks = [path.relative_to(site).as_posix() for path in site.glob("downloads/*.ipynb")]
    for address in [*pages, *others, *sorted(notebooks)]:
        yield address, anchors(site / address)


def scores(page):
    """The player's own row of the first game's table."""
    game = page.locator(".mf-game").first
    row = game.get_by_role("row").filter(has=page.get_by_role("rowheader", name="You"))
    return row.get_by_role("cell").all_inner_texts()


def work_in_the_browser(site):
    """Edit a cell, solve an exercise and play three rounds. Yield what the browser then keeps."""
    with serve(site, find_runtime()) as address, chromium() as browser:
        page = browser.new_page(reduced_motion="reduce")
        open_page(page, address + EDITED_PAGE)
        first = page.locator(".mf-cell").first
        published = first.locator(".cell_input pre").text_content()
        live_session.write(first, published.replace("-1.5", "-2.5"))
        exercise = page.locator(".mf-cell:not(.tag_solution)", has_text="teach.check(")
        assert "Correct!" in live_session.run(exercise, ANSWER)

        open_page(page, f"{address}notebooks/game.html")
        game = page.locator(".mf-game").first
        game.get_by_label("Step by step").check()
        for action in ("go", "leave", "go", "commit", "next") * 3:
            game.locator(f"button.mf-{action}").press("Enter")
        yield (
            "localStorage",
            page.evaluate(
                "Object.entries(localStorage).filter(([key]) => key.startsWith('mateforage'))"
            ),
        )
        yield "scores", scores(page)


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    write_json(folder / "addresses.json", addresses(SITE))
    write_json(folder / "browser.json", work_in_the_browser(SITE))
    with zipfile.ZipFile(folder / "notebooks.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for notebook in sorted(SITE.glob("downloads/*.ipynb")):
            if not notebook.stem.endswith("_student"):
                archive.write(notebook, notebook.name)
