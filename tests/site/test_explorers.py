"""With no kernel, every control on every page changes its picture."""

import pytest

from book.tools.browser.chromium import open_page, open_solutions, pictures, watch
from book.tools.project import notebook_paths

WITH_EXPLORERS = [
    path.stem
    for path in notebook_paths()
    if path.stem[:2].isdigit() or "mf.explore" in path.read_text(encoding="utf-8")
]
DEVICES = {"mouse": "desktop", "keyboard": "desktop", "touch": "phone"}
SET_VALUE = "(input, value) => { input.value = value; input.dispatchEvent(new Event('input')) }"


def move(slider, device, to_the_right):
    if device == "keyboard":
        slider.press("ArrowRight" if to_the_right else "ArrowLeft")
        slider.press("End" if to_the_right else "Home")
        return
    box = slider.bounding_box()
    position = {"x": box["width"] - 4 if to_the_right else 4, "y": box["height"] / 2}
    (slider.tap if device == "touch" else slider.click)(position=position)


def changes_its_picture(explorer, slider, device):
    before, start = pictures(explorer), slider.input_value()
    for to_the_right in (True, False):
        move(slider, device, to_the_right)
        if pictures(explorer) != before:
            slider.evaluate(SET_VALUE, start)
            return True
    return False


@pytest.mark.parametrize("stem", WITH_EXPLORERS)
def test_every_slider_works_by_mouse_keyboard_and_touch(address, new_page, stem):
    url = f"{address}notebooks/{stem}.html"
    for screen in ("desktop", "phone"):
        page = new_page(screen)
        faults = watch(page)
        open_page(page, url)
        open_solutions(page)
        explorers = page.locator(".mf-explorer").all()
        assert explorers
        for explorer in explorers:
            sliders = explorer.locator("input[type=range]").all()
            assert sliders
            for slider in sliders:
                label = slider.evaluate("(input) => input.labels[0].textContent")
                for device in (device for device in DEVICES if DEVICES[device] == screen):
                    assert changes_its_picture(explorer, slider, device), f"{label}, by {device}"
        assert page.url == url, "an arrow key turned the page"
        assert not faults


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
