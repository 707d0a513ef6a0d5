"""The addresses of each release still lead somewhere, and what it kept in a browser still shows."""

import json

from playwright.sync_api import expect

from book.tools.browser.chromium import open_page
from tests.library.test_docstrings import PUBLIC
from tests.release import site_snapshot
from tests.release.test_release import each_release_with, recorded


@each_release_with("addresses.json")
def test_every_released_address_and_anchor_is_still_there(site, release):
    lost = []
    for address, anchors in recorded(release, "addresses.json").items():
        assert (site / address).is_file()
        today = site_snapshot.anchors(site / address)
        lost += [f"{address}#{anchor}" for anchor in anchors if anchor not in today]
    assert not lost


def test_an_old_address_of_a_name_leads_to_its_entry(address, new_page):
    page = new_page()
    for name, module in [("World.prior", "model"), ("one_mate.solve", "one_mate")]:
        page.goto(f"{address}book/api.html#mateforage_lib.{name}")
        page.wait_for_url(f"**/book/api/{module}.html#mateforage_lib.{name}")
        expect(page.locator("dt:target")).to_be_in_viewport()


def test_the_reference_has_an_entry_for_every_public_function_and_class(site):
    entries = {
        name for page in site.glob("book/api/*.html") for name in site_snapshot.anchors(page)
    }
    assert {name.replace("mf", "mateforage_lib", 1) for name in PUBLIC} <= entries


@each_release_with("browser.json")
def test_edits_and_rounds_kept_by_a_release_still_show(address, new_page, release):
    kept, page = recorded(release, "browser.json"), new_page()
    page.goto(f"{address}search.html")
    page.evaluate(
        "(kept) => kept.forEach((pair) => localStorage.setItem(...pair))", kept["localStorage"]
    )

    open_page(page, address + site_snapshot.EDITED_PAGE)
    (work,) = [json.loads(text) for key, text in kept["localStorage"] if "thresholds" in key]
    shown = page.locator(".mf-cell .cell_input pre").all_text_contents()
    assert len(work["edits"]) == 2
    assert {edit["source"].rstrip() for edit in work["edits"]} <= {*map(str.rstrip, shown)}
    expect(page.locator(".mf-solved:visible")).to_have_count(1)

    open_page(page, f"{address}notebooks/game.html")
    assert site_snapshot.scores(page)[1:] == kept["scores"][1:]
