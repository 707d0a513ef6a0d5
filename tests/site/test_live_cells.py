"""What a reader does with the cells of a page, in a real browser with a real Python."""

import inspect
import json

import nbformat
import pytest
from playwright.sync_api import expect

from book.tools.browser.chromium import open_page, watch
from book.tools.browser.live_session import output_of, run, wait_until_idle, write
from book.tools.browser.server import serve
from tests.release import snapshot
from tests.release.test_release import assert_holds
from tests.site.test_pages import serious_violations

CHAPTER = "notebooks/03_thresholds.html"
KEY = "mateforage:/forage/notebooks/03_thresholds"
EXERCISE = ".mf-cell:not(.tag_solution):has-text('teach.check(')"
ATTACK = "<img src=x onerror=window.hacked=1><script>window.hacked=1</script>"


@pytest.fixture
def page(live_address, new_page):
    page = new_page()
    open_page(page, live_address + CHAPTER)
    return page


def reload(page):
    open_page(page, page.url)


def source_of(cell):
    return cell.locator(".cell_input pre").text_content().rstrip()


def test_reading_loads_nothing_heavy(live_address, new_page):
    page, asked = new_page(), []
    page.on("request", lambda request: asked.append(request.url))
    open_page(page, live_address + CHAPTER)
    assert page.locator(".mf-tools").count() == page.locator(".cell_input").count() > 0
    assert not [
        url for url in asked if "/live/vendor/" in url or "worker" in url or "pyodide" in url
    ]


def test_edit_redraw_rerun_and_reset(page):
    faults, cells = watch(page), page.locator(".mf-cell")
    first, figure = cells.nth(0), cells.nth(1)
    original = source_of(first)
    write(first, original.replace("leave=-1.5", "leave=-1.6") + "\nprint(strategy.leave)")
    page.keyboard.press("Shift+Enter")
    expect(output_of(first)).to_contain_text("-1.6", timeout=120_000)
    expect(output_of(figure)).to_contain_text("Out of date")
    expect(page.locator(".mf-bar")).to_contain_text("The text describes the original settings")

    figure.get_by_text("Show the code").click()
    run(figure)
    drawn = output_of(figure).locator("img:visible")
    expect(drawn).to_have_count(1)
    before = drawn.get_attribute("src")
    assert before.startswith("data:image/png") and "As published" in drawn.get_attribute("alt")
    # The figure needs the edited first cell, which has not been run since this edit.
    write(first, original.replace("leave=-1.5", "leave=-1.7"))
    run(figure)
    assert drawn.get_attribute("src") != before

    page.get_by_role("button", name="Rerun the rest of the page").click()
    wait_until_idle(page)
    assert page.locator(".mf-outdated:visible, .mf-error").count() == 0
    explorer = page.locator(".mf-fresh .mf-explorer").first
    picture = explorer.locator(".mf-panels").inner_html()
    explorer.get_by_role("spinbutton").first.fill("-0.77")
    page.keyboard.press("Enter")
    expect(explorer.locator(".mf-value").first).to_have_text("−0.77", timeout=60_000)
    assert explorer.locator(".mf-panels").inner_html() != picture

    page.get_by_text("Download or open").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Notebook with my edits").click()
    handed_in = nbformat.read(download.value.path(), as_version=4).cells
    (still,) = next(cell.outputs for cell in handed_in if "Explorer(" in cell.source)
    assert still.data["text/plain"] == explorer.locator(".mf-readout").text_content()
    assert len(still.data["image/png"]) > 20_000

    first.get_by_role("button", name="Reset").click()
    assert first.locator(".cm-content").inner_text().count("leave=-1.5") == 1
    expect(output_of(figure)).to_contain_text("Out of date")
    assert json.loads(page.evaluate("(key) => localStorage[key]", KEY))["edits"] == []
    assert not faults


def test_an_exercise_on_a_dark_phone_is_failed_passed_kept_and_handed_in(
    live_address, new_page, axe
):
    page = new_page("phone")
    open_page(page, live_address + CHAPTER)
    cell = page.locator(EXERCISE)
    starter = source_of(cell)
    assert "Not yet" in run(cell, starter.replace("...", "return 1"))
    assert "was stopped" in run(cell, starter.replace("...", "while True: pass"))
    assert "ZeroDivisionError" in run(cell, "1 / 0")
    assert serious_violations(page, axe) == []
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    assert run(cell, "print('Correct!')") == "Correct!"
    expect(cell.get_by_text("Solved")).to_be_hidden()
    answer = source_of(page.locator(".tag_solution:has-text('teach.check(')"))
    assert "Correct!" in run(cell, answer + "  # mine")

    page.get_by_text("Download or open").tap()
    with page.expect_download() as download:
        page.get_by_role("link", name="Notebook with my edits").tap()
    notebook = nbformat.read(download.value.path(), as_version=4)
    nbformat.validate(notebook)
    (mine,) = [each for each in notebook.cells if "teach.check(" in each.source]
    assert mine.source.endswith("# mine") and "Correct!" in mine.outputs[0].text
    assert mine.metadata.tags == ["student-answer", "exercise-3.3"]

    reload(page)
    assert source_of(cell).endswith("# mine")
    expect(cell.get_by_text("Solved")).to_be_visible()


def test_stop_ends_an_endless_loop_and_python_starts_again(page):
    cell = page.locator(EXERCISE)
    for loop in ("while True: pass", "while True: print('a flood')"):
        write(cell, f"print('begun')\n{loop}")
        page.keyboard.press("Shift+Enter")
        expect(output_of(cell)).to_contain_text("begun", timeout=120_000)
        if "flood" in loop:
            expect(output_of(cell)).to_contain_text("too much output", timeout=60_000)
        page.locator(".mf-bar").get_by_role("button", name="Stop").click()
        expect(output_of(cell)).to_contain_text("Stopped.")
    assert run(cell, "world.beta + 1") == "2.0"

    write(cell, "mf.one_mate.simulate(world, strategy, n=10**12)")
    page.keyboard.press("Shift+Enter")
    expect(page.locator(".mf-bar")).to_contain_text("Simulating: 0%", timeout=60_000)
    cell.get_by_role("button", name="Stop").click()
    expect(output_of(cell)).to_contain_text("Stopped.")


def test_text_never_becomes_markup(page):
    faults, cell = watch(page), page.locator(EXERCISE)
    panel = (
        "p = mf.explore.Panel(t, t, title=t); p.bars([t], [k], notes=[t]); p.line(0, 0, label=t)"
    )
    for code in (
        "print(t)",
        "t",
        "raise ValueError(t)",
        "mf.Table({t: ''}, [[t]])",
        f"def draw(k):\n    {panel}\n    return mf.explore.Scene(p, text=t)\n"
        "mf.explore.Explorer(draw, k=mf.explore.Control(t, [1, 2]))",
    ):
        run(cell, f"t = {ATTACK!r}\n{code}")
        expect(output_of(cell)).to_contain_text(ATTACK)
        assert output_of(cell).locator(".mf-fresh :is(img, script)").count() == 0
    styled = f"<p style='background:url(http://127.0.0.1:9/x)'>kept</p>{ATTACK}"
    assert run(cell, f"from IPython.display import HTML\nHTML({styled!r})") == "kept"
    reload(page)
    expect(page.locator(".bd-article")).to_contain_text(ATTACK)
    assert page.evaluate("window.hacked") is None and not faults


def test_the_keyboard_is_enough_and_is_not_trapped(page):
    cell, url = page.locator(".mf-cell").first, page.url
    cell.get_by_role("button", name="Edit").press("Enter")
    expect(cell.locator(".cm-content")).to_be_focused()
    for key in ("ArrowRight", "ArrowLeft", "Escape", "Tab"):
        page.keyboard.press(key)
    expect(cell.get_by_role("button", name="Run", exact=True)).to_be_focused()
    assert page.url == url


def test_edits_stored_as_version_1_survive_a_corrected_book(page):
    cells = page.locator(".mf-cell")
    published = [source_of(cells.nth(index)) for index in range(3)]
    edits = [
        {"index": 7, "original": published[0], "source": "moved = 1"},
        {"index": 1, "original": published[1] + "\nold_slip = 1", "source": "corrected = 1"},
        {"index": 2, "original": "a_cell_since_cut()", "source": "orphaned = 1"},
    ]
    stored = json.dumps({"version": 1, "edits": edits, "solved": ["fewest_signals"]})
    page.evaluate("([key, text]) => { localStorage[key] = text }", [KEY, stored])
    reload(page)
    shown = [source_of(cells.nth(index)) for index in range(3)]
    assert shown == ["moved = 1", "corrected = 1", published[2]]
    expect(cells.nth(1)).to_contain_text("The book has changed this cell")
    expect(page.locator(".mf-notice")).to_contain_text("orphaned = 1")
    expect(page.locator(EXERCISE).get_by_text("Solved")).to_be_visible()
    cells.nth(1).get_by_role("button", name="Reset").click()
    reload(page)
    assert source_of(cells.nth(1)) == published[1]
    expect(page.locator(".mf-notice")).to_contain_text("orphaned = 1")


@pytest.mark.parametrize("stored", ['{"version": 2, "cells": {}}', '{"version": 1}', "{"])
def test_work_that_cannot_be_read_is_not_overwritten(page, stored):
    page.evaluate("([key, text]) => { localStorage[key] = text }", [KEY, stored])
    reload(page)
    write(page.locator(".mf-cell").first, "x = 1")
    expect(page.locator(".mf-notice")).to_contain_text("cannot keep your edits")
    assert page.evaluate("(key) => localStorage[key]", KEY) == stored


@pytest.mark.parametrize("lacking", ["pyodide.asm.wasm", "scipy", "openblas"])
def test_if_python_cannot_be_fetched_the_page_says_why(site, runtime, new_page, tmp_path, lacking):
    for file in runtime.iterdir():
        if not file.name.startswith(lacking):
            (tmp_path / file.name).symlink_to(file)
    with serve(site, tmp_path) as address:
        page = new_page()
        open_page(page, address + CHAPTER)
        run(page.locator(EXERCISE))
        said = page.locator(".mf-bar").inner_text()
    assert "could not be fetched from 127.0.0.1" in said and "download the notebook" in said


def test_every_kernel_gives_its_native_result(page):
    calls = [
        "mf.COMPILED",
        "mf.one_mate.sweep([world, odd], [-0.01, -100], [0.5, 300])[0].value",
        "mf.one_mate.courtship(world, strategy, 0.7)",
        "mf.one_mate.distributions(odd, strategy).signals_pmf(range(4), 'death')",
        "mf.optimal.solve(odd).value",
        "mf.one_mate.simulate(odd, strategy, 50_000, seed=1)",
        "mf.one_mate.courtship_table(odd, strategy, 4, seed=1)",
        "mf.two_mate.sweep(world, [-0.01, -20], [0.1, 80], 20_000, seed=2).mean_visits",
        *(
            f"mf.n_mate.simulate(world, mf.Strategy({leave}, 4.5), {mates}, 50_000, seed=3)"
            for leave in (-0.01, -0.1, -2)
            for mates in (3, 6, 50)
        ),
    ]
    program = inspect.getsource(snapshot.plain) + snapshot.SETTING
    header = "import dataclasses, json, numpy as np, mateforage_lib as mf\n"
    found = run(
        page.locator(EXERCISE), f"{header}{program}print(json.dumps(plain([{', '.join(calls)}])))"
    )
    for call, value in zip(calls, json.loads(found), strict=True):
        assert_holds(value, snapshot.result_of(call))
