"""Turn what some code prints, displays and draws into a list of outputs, in the order it does so.

The drop box and the cells on the book's pages both use this. It never imports IPython, which a
page is slow to load. An Output widget would not do: it keeps everything in the saved notebook.
"""

import base64
import io
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, NamedTuple

Output = dict[str, Any]  # Its "kind" says what else it holds.


class _Recording(NamedTuple):
    listener: Callable[[Output], None]
    earlier_figures: list[Any]


_recordings: list[_Recording] = []  # The innermost is last.


@contextmanager
def recording(listener: Callable[[Output], None]) -> Iterator[None]:
    """Hand every output to ``listener``, and close afterwards the figures that were opened."""
    _recordings.append(_Recording(listener, _open_figures()))
    stream = _Stream()
    try:
        with redirect_stdout(stream), redirect_stderr(stream), _publishing_to(stream):
            yield
    finally:
        for figure in new_figures():
            sys.modules["matplotlib.pyplot"].close(figure)
        _recordings.pop()


def emit(kind: str, **content: Any) -> None:
    """Progress is no part of any result, so it goes to the outermost listener."""
    _recordings[0 if kind == "progress" else -1].listener({"kind": kind, **content})


def new_figures() -> list[Any]:
    return [each for each in _open_figures() if each not in _recordings[-1].earlier_figures]


def show_figure(figure: Any) -> None:
    png = io.BytesIO()
    figure.savefig(png, format="png", bbox_inches="tight")
    sys.modules["matplotlib.pyplot"].close(figure)
    emit("image", png=base64.b64encode(png.getvalue()).decode())


def _open_figures() -> list[Any]:
    pyplot = sys.modules.get("matplotlib.pyplot")
    return [pyplot.figure(number) for number in pyplot.get_fignums()] if pyplot else []


class _Stream(io.TextIOBase):
    """Stands in for the standard streams, and for IPython's display publisher."""

    encoding = "utf-8"
    is_publishing = False

    def write(self, text: str) -> int:
        if text.startswith("\r"):  # A progress bar, rewriting its line.
            emit("progress", text=text.strip())
        elif text:
            emit("text", text=text)
        return len(text)

    def publish(self, data: dict[str, Any], *_: Any, **__: Any) -> None:
        if png := data.get("image/png"):
            emit("image", png=png if isinstance(png, str) else base64.b64encode(png).decode())
        elif "text/html" in data:
            emit("html", html=data["text/html"])
        else:
            self.write(f"{data.get('text/plain', '')}\n")

    def clear_output(self, *_: Any, **__: Any) -> None:
        emit("clear")

    def set_parent(self, *_: Any) -> None:
        pass


@contextmanager
def _publishing_to(stream: _Stream) -> Iterator[None]:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if shell is None:
        yield
        return
    publisher, shell.display_pub = shell.display_pub, stream
    try:
        yield
    finally:
        shell.display_pub = publisher
