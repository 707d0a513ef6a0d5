"""JupyterLab as run.py starts it: for a reader, and for an author."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import nbformat
from nbconvert import HTMLExporter
from playwright.sync_api import expect

import run
from book.tools.browser.lite_session import run_all_cells
from book.tools.project import ROOT

NOTEBOOK = "jupyterapp.shell.currentWidget"


@contextmanager
def lab(page, scratch, *options):
    """Open JupyterLab in a page, with none of the user's settings."""
    folders = ["JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR"]
    options += "--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0"
    options += "--LabApp.extension_manager=readonly", "--expose-app-in-browser"
    server = subprocess.Popen(
        [sys.executable, "-m", *run.COMMANDS["lab"], *options],
        cwd=ROOT,
        env=os.environ | dict.fromkeys(folders, str(scratch)),
    )
    try:
        # The server writes this page once its details are on disk.
        for _ in range(1200):
            if any(scratch.glob("jpserver-*-open.html")) or server.poll() is not None:
                break
            time.sleep(0.1)
        details = json.loads(next(scratch.glob("jpserver-*.json")).read_text())
        page.set_default_timeout(120_000)
        page.goto(f"{details['url']}lab?token={details['token']}")
        yield
    finally:
        server.terminate()
        # Stopped in the middle of a request, the server can wait for ever for an idle thread.
        with suppress(subprocess.TimeoutExpired):
            server.wait(10)
        server.kill()
        server.wait()


def double_click(page, *names):
    for name in names:
        page.locator(".jp-DirListing-itemText").get_by_text(name, exact=True).dblclick()
    # An empty cell stands in while the file loads.
    page.wait_for_function(f"{NOTEBOOK}?.context?.isReady && {NOTEBOOK}.model.cells.length > 1")


def test_a_reader_changes_a_threshold_runs_all_and_hands_it_in(new_page, tmp_path):
    page, mine = new_page(), tmp_path / "mine"
    with lab(page, tmp_path, f"--folder={mine}"):
        double_click(page, "03_thresholds.ipynb")
        page.evaluate(f"""() => {{
            const cell = {NOTEBOOK}.model.cells.get(1).sharedModel;
            cell.source = cell.source.replace("leave=-1.5", "leave=-1.0");
        }}""")
        assert run_all_cells(page).problems == []
        still, explorer = page.locator(".mf-stand-in img"), page.locator(".mf-explorer")
        expect(explorer).to_be_visible(timeout=60_000)
        expect(still).to_be_hidden()
        answer = page.locator("details > p").last
        expect(answer).to_be_attached()
        expect(answer).to_be_hidden()
        assert "strict=True" not in page.locator(".jp-Notebook").inner_text()

        page.evaluate(f"{NOTEBOOK}.context.save()")
        page.evaluate(f"{NOTEBOOK}.sessionContext.session.kernel.restart()")
        page.reload()
        expect(still).to_be_visible(timeout=60_000)
        error = page.get_by_text("model not found")
        expect(error).to_be_attached(timeout=60_000)
        expect(error).to_be_hidden()

    saved = nbformat.read(mine / "03_thresholds.ipynb", 4)
    assert "leave=-1.0" in saved.cells[1].source
    page.set_content(HTMLExporter().from_notebook_node(saved)[0], wait_until="domcontentloaded")
    expect(still).to_be_visible()
    assert "<Explorer" not in page.locator("body").inner_text()


def test_an_author_runs_and_saves_a_source_and_makes_no_diff(new_page, tmp_path):
    page, copy = new_page(), tmp_path / "book"
    shutil.copytree(ROOT / "notebooks", copy / "notebooks")
    shutil.copy(ROOT / "pyproject.toml", copy)
    source = copy / "notebooks" / "03_thresholds.md"
    before, written = source.read_text(encoding="utf-8"), source.stat().st_mtime
    with lab(page, tmp_path, "--sources", f"--notebook-dir={copy}"):
        double_click(page, "notebooks", source.name)
        assert run_all_cells(page).problems == []
        page.evaluate("jupyterapp.commands.execute('notebook:hide-all-cell-code')")
        page.evaluate(f"{NOTEBOOK}.context.save()")
    assert source.stat().st_mtime > written
    assert source.read_text(encoding="utf-8") == before
