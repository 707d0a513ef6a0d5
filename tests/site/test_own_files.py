"""A reader gives Chapter 14 her own files: on the page, in JupyterLite and in JupyterLab."""

import base64
import hashlib
import io
import re

import nbformat
import numpy as np
import openpyxl
from playwright.sync_api import expect

import mateforage_lib as mf
from book.tools.browser.chromium import open_page, watch
from book.tools.browser.lite_session import run_all_cells
from book.tools.browser.live_session import run, write
from mateforage_lib._observed.reading.sources import FILE_BYTES
from tests.site.test_lab import NOTEBOOK, double_click, lab
from tests.site.test_pages import violations

CHAPTER = "notebooks/14_real_choosers.html"
PATIENCE = 180_000
MARKUP = "<img src=x onerror=window.hacked=1>.csv"
ROWS = [("Time", "Behavior"), (0, "Arrivée"), (1.5, "Révérence"), (2, "Révérence"), (4, "Départ")]
NAMES = ', start="Arrivée", signal="Révérence", leave="Départ"'
CELL = """import matplotlib.pyplot as plt
import mateforage_lib as mf

def show(files):
    print("Got", *[file.name for file in files])
    visits = mf.observed.read(files%s)
    display(mf.Table({"Signals": "d", "Lasted": ".1f"}, zip(visits.signals, visits.duration)))
    plt.plot(visits.duration)

mf.observed.drop_box(show)"""
DROP = """(box, files) => {
    const dataTransfer = new DataTransfer();
    for (const [name, content] of files) {
        const bytes = Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0));
        dataTransfer.items.add(new File([bytes], name));
    }
    box.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def foreign_files():
    """A visit in a Windows code page, and a longer one in a workbook."""
    text = "\r\n".join(f"{time};{event}".replace(".", ",") for time, event in ROWS)
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in [*ROWS[:-1], (6, "Départ")]:
        book.active.append(row)
    book.save(saved)
    return {MARKUP: text.encode("cp1252"), "scores.xlsx": saved.getvalue()}


def box_on(page):
    return page.locator(".mf-drop-box:visible")


def drop(page, files):
    encoded = [(name, base64.b64encode(content).decode()) for name, content in files.items()]
    box_on(page).evaluate(DROP, encoded)


def pick(page, *paths):
    with page.expect_file_chooser() as picker:
        box_on(page).get_by_role("button", name="Choose files").press("Enter")
    picker.value.set_files(paths)


def results(page, names):
    expect(box_on(page).get_by_role("status")).to_have_text(f"From {names}", timeout=PATIENCE)
    return box_on(page).locator(".mf-results")


def refuses_then_reads_after_an_edit(page, rerun):
    drop(page, files := foreign_files())
    message = results(page, ", ".join(files)).get_by_role("alert").inner_text()
    assert MARKUP in message and not re.search("Traceback|Error", message)

    rerun(CELL % NAMES)
    expect(box_on(page).locator("img")).to_be_visible(timeout=PATIENCE)
    shown = results(page, ", ".join(files))
    order = shown.locator("> *").evaluate_all("(all) => all.map((one) => one.localName)")
    assert order == ["pre", "div", "img"]
    assert shown.locator("pre").inner_text() == f"Got {MARKUP} scores.xlsx"
    assert shown.get_by_role("cell").all_inner_texts() == ["2", "4.0", "2", "6.0"]
    assert page.evaluate("window.hacked") is None


def test_from_the_game_to_a_fit_with_nothing_sent(live_address, new_page, axe, tmp_path):
    page, requests, sockets = new_page("phone"), [], []
    faults = watch(page)
    page.context.on("request", lambda request: requests.append(request))
    page.on("websocket", lambda socket: sockets.append(socket))
    open_page(page, f"{live_address}notebooks/game.html")
    game = page.locator(".mf-game").first
    game.get_by_label("Step by step").check()
    for key in "gglggglggggcn" + "ggglglgggggcn" * 11:
        page.keyboard.press(key)
    with page.expect_download() as saving:
        game.get_by_role("button", name="Save my choices").click()
    saving.value.save_as(saved := tmp_path / saving.value.suggested_filename)
    visits = mf.observed.read(saved)

    open_page(page, live_address + CHAPTER)
    assert not [request for request in requests if "pyodide" in request.url]
    pick(page, saved)
    expect(box_on(page).get_by_role("status")).to_contain_text("Fetching", timeout=PATIENCE)
    expect(box_on(page).get_by_role("progressbar")).to_be_visible()
    shown = results(page, saved.name)
    expect(shown.get_by_role("alert")).to_have_count(0)
    expect(shown.locator("img").first).to_be_visible()
    expect(box_on(page).get_by_role("button", name="Choose files")).to_be_focused()
    assert f"{len(visits)}: {sum(visits.outcome == 'leave')} leave" in (text := shown.inner_text())
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert violations(page, axe) == []

    box_on(page).get_by_role("button", name="Clear").click()
    expect(shown).to_be_hidden()
    box_on(page).get_by_role("button", name="Use my 12 rounds from the game with travel").click()
    assert results(page, saved.name).inner_text() == text

    cell = page.locator(".mf-cell:has-text('drop_box(')")
    write(cell, CELL % "")  # Not run: dropping files must use the code that she sees.
    refuses_then_reads_after_an_edit(page, lambda source: run(cell, source))

    # Every request, the worker's included, asks for a file that the server already has.
    asked = [request for request in requests if request.url.startswith("http")]
    assert any("openpyxl" in request.url for request in asked)
    for request in asked:
        assert request.method in ("GET", "HEAD") and request.post_data is None
        assert re.fullmatch(r"[^?]*(\?(v=|digest=)?[\da-f.]+)?", request.url), request.url
        assert visits.chooser[0] not in f"{request.url}{request.headers}"
    assert sockets == faults == []

    write(cell, CELL.replace("    print(", "    while True: pass\n    print(") % "")
    page.keyboard.press("Shift+Enter")
    expect(box_on(page).get_by_role("status")).to_contain_text("Working", timeout=PATIENCE)
    page.locator(".mf-bar").get_by_role("button", name="Stop").click()
    expect(box_on(page).get_by_role("alert")).to_contain_text("Python has been stopped")


def test_without_python_the_box_refuses_a_large_file_and_prints_as_a_note(
    address, new_page, tmp_path
):
    page, asked = new_page(), []
    open_page(page, address + CHAPTER)
    page.on("request", lambda request: asked.append(request.url))
    with (large := tmp_path / "video.mp4").open("wb") as file:
        file.truncate(FILE_BYTES + 1)
    pick(page, large)
    expect(box_on(page).get_by_role("alert")).to_contain_text("video.mp4 is over the limit")
    assert not [url for url in asked if "worker" in url]
    page.emulate_media(media="print")
    assert box_on(page).inner_text().startswith("On the book's site")


def test_the_box_says_when_python_cannot_be_fetched(address, new_page):
    page = new_page()
    open_page(page, address + CHAPTER)
    page.context.route("**/live/settings.json", lambda route: route.abort())
    drop(page, {"mine.csv": b"visit,time,event\n"})
    expect(box_on(page).get_by_role("alert")).to_contain_text("could not be fetched")
    expect(box_on(page).get_by_role("progressbar")).to_be_hidden()


def rerun_in_jupyter(page, source):
    page.evaluate(
        f"(source) => {NOTEBOOK}.model.cells.get(1).sharedModel.setSource(source)", source
    )
    page.evaluate("delete window.ranAllCells")
    assert run_all_cells(page).problems == []
    expect(box_on(page)).to_be_visible(timeout=PATIENCE)


def test_in_jupyterlite(live_address, new_page):
    page = new_page()
    page.goto(f"{live_address}lite/lab/index.html?path=14_real_choosers_student.ipynb")
    page.wait_for_function(f"window.jupyterapp && {NOTEBOOK}?.context?.isReady", timeout=PATIENCE)
    page.evaluate(f"""() => {{
        const notebook = {NOTEBOOK}.model.sharedModel;
        const install = notebook.cells.find((cell) => cell.cell_type === "code").source;
        notebook.deleteCellRange(0, notebook.cells.length);
        notebook.insertCells(0, [install, ""].map((source) => ({{ cell_type: "code", source }})));
    }}""")
    rerun_in_jupyter(page, CELL % "")
    refuses_then_reads_after_an_edit(page, lambda source: rerun_in_jupyter(page, source))


def test_in_jupyterlab_even_with_a_file_too_large_for_one_message(new_page, tmp_path):
    page, folder = new_page(), tmp_path / "mine"
    folder.mkdir()
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell() for _ in range(2)])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, folder / "own.ipynb")
    with lab(page, tmp_path, "--sources", f"--notebook-dir={folder}"):
        double_click(page, "own.ipynb")
        page.evaluate(f"{NOTEBOOK}.model.cells.get(0).sharedModel.setSource('import hashlib')")
        rerun_in_jupyter(page, CELL % "")
        refuses_then_reads_after_an_edit(page, lambda source: rerun_in_jupyter(page, source))
        page.evaluate(f"{NOTEBOOK}.context.save()")
        assert "scores.xlsx" not in (folder / "own.ipynb").read_text(encoding="utf-8")

        content = np.random.default_rng(1).bytes(9_000_001)
        (large := tmp_path / "large.csv").write_bytes(content)
        digest = "lambda files: hashlib.sha256(files[0].read()).hexdigest()"
        rerun_in_jupyter(page, f"mf.observed.drop_box({digest})")
        pick(page, large)
        assert hashlib.sha256(content).hexdigest() in results(page, "large.csv").inner_text()
