"""A build that passes has written everything that its pages need."""

import json

import pytest

from book.tools.browser.preview import build_preview
from book.tools.pages.completeness import missing_parts
from book.tools.pages.scripts import ANYWIDGET_SCRIPT, WIDGET_SCRIPTS

STATE = {
    "box": {"state": {"children": ["IPY_MODEL_inner"]}},
    "inner": {"state": {"packed": "3yYathEbeYMN"}},
}
FILES = [
    "_images/a b.png",
    "_static/book.css",
    "downloads/one.ipynb",
    f"_static/{ANYWIDGET_SCRIPT}",
]
FILES += [f"_static/{script}" for script in WIDGET_SCRIPTS]


def page_with(state=STATE, scripts=WIDGET_SCRIPTS):
    kind = "application/vnd.jupyter.widget"
    return "".join(
        [
            *(f'<script src="../_static/{script}?v=1"></script>' for script in scripts),
            f'<script type="{kind}-state+json">{json.dumps({"state": state})}</script>'
            * bool(state),
            f'<script type="{kind}-view+json">{{"model_id": "box"}}</script>',
            '<link href="../_static/book.css"><img src="../_images/a%20b.png">',
            '<a href="../downloads/one.ipynb" download></a><a href="#top"></a>',
            '<a href="https://example.org/x.pdf"></a><img src="data:image/png;base64,AAAA">',
        ]
    )


def lacks(site, html, files=FILES):
    for name in ["notebooks/page.html", *files]:
        (site / name).parent.mkdir(parents=True, exist_ok=True)
        (site / name).write_text(html)
    return list(missing_parts(site, "notebooks/page"))


def test_a_whole_page_lacks_nothing(tmp_path):
    assert lacks(tmp_path, page_with()) == []


@pytest.mark.parametrize("lost", FILES)
def test_a_missing_file_is_named(tmp_path, lost):
    (lack,) = lacks(tmp_path, page_with(), [name for name in FILES if name != lost])
    assert f"needs {lost}," in lack


@pytest.mark.parametrize("state", [{}, {"inner": STATE["inner"]}, {"box": STATE["box"]}])
def test_a_widget_without_all_of_its_state_is_reported(tmp_path, state):
    (lack,) = lacks(tmp_path, page_with(state=state))
    assert "has no state" in lack


def test_a_widget_without_its_scripts_is_reported(tmp_path):
    (lack,) = lacks(tmp_path, page_with(scripts=WIDGET_SCRIPTS[:-1]))
    assert f"does not load {WIDGET_SCRIPTS[-1]}" in lack


@pytest.mark.thorough
def test_a_widget_whose_data_spells_thebe_is_published(sample, tmp_path):
    source = tmp_path / "01_foraging.md"
    widget = "import ipywidgets\n\ndisplay(ipywidgets.HTML('thEbe THEBE_JS_URL'))\nstep = 0.25"
    source.write_text(sample(("step = 0.25", widget)), encoding="utf-8")
    assert build_preview([source], tmp_path) == 0
    site = tmp_path / "_build" / "html"
    html = (site / "notebooks" / "01_foraging.html").read_text(encoding="utf-8")
    assert '"value": "thEbe THEBE_JS_URL"' in html
    assert "unpkg.com" not in html

    (wheel,) = (site / "_static" / "live").glob("mateforage_lib*.whl")
    wheel.unlink()
    (lack,) = missing_parts(site, "notebooks/01_foraging")
    assert wheel.name in lack
