"""The widget that carries a dealt game to the browser."""

from typing import Any

from . import bundle
from .showing import View, show


class Game(View):
    _esm = bundle(
        "dom.js",
        "common.js",
        "chart.js",
        "search.js",
        "stage.js",
        "scores.js",
        "choices.js",
        "game.js",
    )
    _css = bundle("common.css", "game.css")

    def _ipython_display_(self, **_: Any) -> None:
        show(self, self, "Run this cell to play the game.")

    def __repr__(self) -> str:
        return "<Game: You are the chooser>"
