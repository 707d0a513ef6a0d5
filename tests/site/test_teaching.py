"""Questions, definitions, search, slides and phones: all with no Python."""

import io

import numpy as np
import pytest
from bs4 import BeautifulSoup
from matplotlib.image import imread
from playwright.sync_api import expect

from book.tools.browser.chromium import open_page, pictures
from tests.site.test_pages import violations


@pytest.fixture
def chapter(address, new_page):
    def opened(stem="03_thresholds", screen="desktop"):
        page = new_page(screen)
        open_page(page, f"{address}notebooks/{stem}.html")
        return page

    return opened


def test_the_reader_answers_before_being_told(chapter):
    page = chapter(screen="phone")
    expect(page.locator(".mf-answer > p").first).to_be_hidden()
    question = page.locator(".mf-question").first
    assert "Yes." not in question.inner_text() and "No." not in question.inner_text()
    question.locator(".mf-no summary").first.tap()
    assert "Yes." not in question.inner_text() and "No." in question.inner_text()
    question.locator(".mf-yes summary").press("Enter")
    assert "Yes." in question.inner_text()


@pytest.mark.parametrize(
    ("screen", "action"), [("desktop", "hover"), ("desktop", "focus"), ("phone", "tap")]
)
def test_a_word_shows_its_definition(chapter, screen, action):
    page = chapter(screen=screen)
    url, term = page.url, page.locator(".mf-term").first
    definition = term.locator(".mf-definition")
    expect(definition).to_be_hidden()
    getattr(term.locator("a").first, action)()
    expect(definition).to_be_in_viewport(ratio=1)
    assert "Explained in Chapter" in definition.inner_text() and page.url == url
    page.keyboard.press("Escape")
    expect(definition).to_be_hidden()


@pytest.mark.parametrize(
    ("query", "stem"),
    [("rho", "02_learning"), ("leaving threshold", "03_thresholds"), ("theta_l", "03_thresholds")],
)
def test_a_search_leads_to_the_explanation(address, new_page, query, stem):
    page = new_page()
    page.goto(f"{address}search.html?q={query}")
    page.locator("#search-results .context").first.wait_for()
    assert "\\" not in page.locator("#search-results").inner_text()
    page.locator(".mf-found a").click()
    page.wait_for_url(f"**/{stem}.html#*")


def test_the_instructors_references_are_links(site):
    page = BeautifulSoup((site / "book" / "instructors.html").read_text("utf-8"), "html.parser")
    for kind in ("Figure", "Explorer", "Exercise"):
        mentions = page.article.find_all(string=lambda text, kind=kind: f"{kind} 4." in text)
        assert mentions and all(text.parent.name == "a" for text in mentions)


def test_an_explorer_is_live_on_its_slide(chapter, axe):
    page = chapter()
    page.get_by_role("button", name="Present").click()
    explorer = page.locator(".mf-slide .mf-explorer")
    for _ in range(20):
        if not explorer.count():
            page.keyboard.press("PageDown")
    before = pictures(explorer)
    explorer.get_by_role("slider").first.press("ArrowLeft")
    assert pictures(explorer) != before
    assert violations(page, axe) == []
    page.keyboard.press("PageUp")
    expect(explorer).to_have_count(0)


def test_charts_are_dark_in_dark_mode_and_figures_enlarge(chapter):
    page = chapter(screen="phone")
    figure = page.locator(".mf-figure img").first
    for chart in (figure, page.locator(".mf-plot").first):
        assert np.median(imread(io.BytesIO(chart.screenshot()))[..., :3]) < 0.3
    figure.tap()
    large = page.locator(".mf-enlarged img")
    assert large.bounding_box()["width"] > 2 * figure.bounding_box()["width"]
    page.get_by_role("button", name="Close").tap()
    expect(large).to_have_count(0)


def test_the_yardstick_can_be_dragged(chapter):
    page = chapter("02_learning")
    explorer = page.locator(".mf-explorer:has(.mf-draggable)")
    plot = explorer.locator(".mf-draggable").first
    plot.hover(position={"x": 100, "y": 80})
    page.mouse.down()
    seen = set()
    for x in (120, 180, 260):
        plot.hover(position={"x": x, "y": 80})
        seen.add(explorer.locator(".mf-readout").inner_text())
    assert len(seen) == 3


def test_the_front_page_plays_a_courtship_and_deals_another(address, new_page):
    page = new_page()
    page.emulate_media(reduced_motion="no-preference")
    open_page(page, f"{address}notebooks/index.html")
    explorer = page.locator(".mf-explorer").first
    explorer.get_by_role("button", name="Pause").click()
    explorer.locator(".mf-clock input").press("End")
    before = pictures(explorer)
    explorer.get_by_role("button", name="Another").click()
    expect(explorer.get_by_role("button", name="Pause")).to_be_visible()
    explorer.locator(".mf-clock input").press("End")
    assert pictures(explorer) != before
