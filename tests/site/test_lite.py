"""JupyterLite runs the library as the page does, so one chapter will do.

The times are reported, not asserted.
"""

import hashlib
import json
import re

from playwright.sync_api import expect

from book.tools.browser import lite_session
from book.tools.browser.chromium import watch
from book.tools.browser.runtime import fetch
from book.tools.browser.server import serve
from book.tools.exports.lite import KERNEL_PLUGIN

IPAD = (
    "Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) AppleWebKit/605.1.15 "
    "(KHTML, like Gecko) Version/17.0 Safari/605.1.15"
)


def test_the_published_site_uses_the_official_pyodide(site):
    config = json.loads((site / "lite" / "jupyter-lite.json").read_text(encoding="utf-8"))
    settings = config["jupyter-config-data"]["litePluginSettings"][KERNEL_PLUGIN]
    assert settings["pyodideUrl"].startswith("https://cdn.jsdelivr.net/pyodide/")
    assert not list(site.rglob("pyodide.asm.wasm"))


def test_a_chapter_runs_on_what_is_fetched_and_an_ipad_takes_the_safe_path(
    site, runtime, new_context, record_property, tmp_path, monkeypatch
):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with serve(runtime) as host:
        fetch(host, tmp_path / "fetched")
    with serve(site, tmp_path / "fetched") as address:
        page = new_context(user_agent=IPAD).new_page()
        faults = watch(page)
        page.goto(f"{address}notebooks/01_foraging.html")
        page.get_by_text("Download or open", exact=True).click()
        page.get_by_role("link", name="Open in JupyterLite").click()
        run = lite_session.run_all_cells(page)
        assert "Solution" not in page.locator(".jp-Notebook").text_content()
        assert not run.problems, "\n".join(run.problems)
        expect(page.locator(".mf-explorer")).to_have_count(2, timeout=120_000)
        waits = lite_session.ask_the_kernel(page)
        move_the_plain_slider(page)
        assert [worker.evaluate("navigator.platform") for worker in page.workers] == ["iPad"]
        assert page.evaluate("navigator.platform") != "iPad"
    record_property("times", f"JupyterLite, 01_foraging: {lite_session.describe(run, waits)}")
    assert waits, "no explorer answered from the kernel"
    assert not [fault for fault in faults if fault.startswith(("outside", "script error"))]


def move_the_plain_slider(page):
    plain = page.locator(".widget-interact")
    plain.scroll_into_view_if_needed()
    picture = plain.locator("img")
    before = picture.get_attribute("src")
    plain.get_by_role("slider").press("End")
    expect(plain.locator(".widget-readout")).to_have_text("300")
    expect(picture).not_to_have_attribute("src", before, timeout=60_000)


def test_a_saved_copy_is_offered_the_correction_and_is_kept(live_address, new_page):
    page, name = new_page(), "03_thresholds_student.ipynb"
    model, notice = "jupyterapp?.shell.currentWidget?.model", page.locator(".mf-lite-notice")

    def open_chapter():
        page.goto(f"{live_address}lite/lab/index.html?path={name}")
        page.wait_for_function(f"window.{model}?.cells.length > 9", timeout=120_000)

    open_chapter()
    published = page.evaluate(f"{model}.cells.get(0).sharedModel.source")
    page.evaluate(f"{model}.cells.get(0).sharedModel.setSource('My notes')")
    page.evaluate("jupyterapp.shell.currentWidget.context.save()")
    expect(notice).to_have_count(0)
    # Copies from the first release have no mark of their edition.
    page.evaluate(f"{model}.deleteMetadata('mateforage')")
    page.evaluate("jupyterapp.shell.currentWidget.context.save()")

    open_chapter()
    notice.get_by_role("button", name="Keep my copy").click()
    expect(notice).to_contain_text("Your copy is kept as", timeout=60_000)
    kept = re.search(r"\w+_mine_.*\.ipynb", notice.inner_text())[0]
    open_chapter()
    assert page.evaluate(f"{model}.cells.get(0).sharedModel.source") == published
    mine = page.evaluate(
        "(path) => jupyterapp.serviceManager.contents.get(path, {content: true})", kept
    )
    assert mine["content"]["cells"][0]["source"] == "My notes"


def test_the_library_has_an_address_that_follows_its_contents(site):
    (wheel,) = (site / "lite" / "pypi").glob("mateforage_lib*.whl")
    assert hashlib.sha256(wheel.read_bytes()).hexdigest()[:12] in wheel.name


def test_a_missing_python_is_explained(site, new_page, tmp_path):
    with serve(site, tmp_path) as address:
        page = new_page()
        page.goto(f"{address}lite/lab/index.html?path=game.ipynb")
        said = page.locator(".mf-lite-notice").inner_text()
    assert "could not be fetched from 127.0.0.1" in said and "your own Jupyter" in said
