"""Sliders and the game work by mouse, keyboard and touch. test_pages.py moves every slider."""

import pytest

from book.tools.browser.chromium import open_page, pictures, watch
from tests.site.page_checks import move_every_slider

DEVICES = {"mouse": "desktop", "keyboard": "desktop", "touch": "phone"}


@pytest.mark.parametrize("device", ["mouse", "touch"])
def test_sliders_follow_a_pointer(address, new_page, device):
    page = new_page(DEVICES[device])
    faults = watch(page)
    open_page(page, f"{address}notebooks/04_one_mate.html")
    assert move_every_slider(page, device) and not faults


@pytest.mark.parametrize("device", DEVICES)
def test_a_round_of_the_game(address, new_page, device):
    page = new_page(DEVICES[device])
    faults = watch(page)
    open_page(page, f"{address}notebooks/game.html")
    game = page.locator(".mf-game").first
    game.get_by_label("Step by step").check()
    for action in ("go", "leave", "go", "commit", "next"):
        before = pictures(game)
        button = game.locator(f"button.mf-{action}")
        if device == "keyboard":
            button.press("Enter")
        else:
            (button.tap if device == "touch" else button.click)()
        assert pictures(game) != before, action
    assert not faults
