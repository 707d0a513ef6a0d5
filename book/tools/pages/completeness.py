"""Read the pages that a build wrote, and find whatever they need and lack."""

import json
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup

from ..chapters.chapter import WIDGET_STATE, WIDGET_VIEW
from ..chapters.execution import failures
from .live_cells import files_for_live_cells
from .scripts import ANYWIDGET_SCRIPT, WIDGET_SCRIPTS

_MODEL_PREFIX = "IPY_MODEL_"  # How one widget's state names another widget.


def missing_parts(site: Path, page: str) -> Iterator[str]:
    file = site / f"{page}.html"
    html = BeautifulSoup(file.read_text(encoding="utf-8"), "html.parser")
    needed = {*_linked_files(html, file.parent)}
    if html.find("script", type=WIDGET_VIEW):
        yield from _broken_widgets(html)
        for script in WIDGET_SCRIPTS:
            if site / "_static" / script not in needed:
                yield f"the page has a widget, but does not load {script}"
        needed.add(site / "_static" / ANYWIDGET_SCRIPT)
    if html.find(class_="mf-cell"):
        needed.update(files_for_live_cells(site))
    for path in sorted(needed):
        if not path.exists():
            name = path.relative_to(site).as_posix() if path.is_relative_to(site) else path
            yield f"the page needs {name}, which is not in the built site"


def _linked_files(html: BeautifulSoup, folder: Path) -> Iterator[Path]:
    """Pictures, scripts, styles, downloads and other pages, unless another host serves them."""
    for node in html.select("[src], [href]"):
        url = urlsplit(str(node.get("src") or node.get("href") or ""))
        if url.path and not (url.scheme or url.netloc or url.path.startswith("/")):
            yield (folder / unquote(url.path)).resolve()


def _broken_widgets(html: BeautifulSoup) -> Iterator[str]:
    models: dict[str, dict] = {}
    for script in html.find_all("script", type=WIDGET_STATE):
        models |= json.loads(script.text)["state"]
    for model in models.values():
        if model.get("model_name") == "OutputModel":  # It hides errors from Jupyter Book's runner.
            yield from failures(model["state"].get("outputs", []), stderr_too=False)

    def has_state(name: str) -> bool:
        if name not in models:
            return False
        children = models[name]["state"].get("children", [])
        return all(has_state(child.removeprefix(_MODEL_PREFIX)) for child in children)

    for number, view in enumerate(html.find_all("script", type=WIDGET_VIEW), start=1):
        if not has_state(json.loads(view.text)["model_id"]):
            yield f"widget {number} of the page has no state, so it would show as a blank"
