"""Run a page's cells, and report what they show. It does without IPython, which is slow to load."""

import ast
import base64
import builtins
import io
import json
import linecache
import logging
import sys
import tokenize
import traceback
from collections.abc import Callable, Collection
from contextlib import redirect_stderr, redirect_stdout
from typing import Any

from .plan import Cell, Plan


class Kernel:
    """``send`` gets each event as JSON. ``loadable`` names the modules that the page can fetch."""

    def __init__(self, send: Callable[[str], None], loadable: Collection[str] = ()) -> None:
        self._send, self._loadable = send, loadable
        self._namespace: dict[str, Any] = {}
        self._cell = 0
        self._ran: dict[int, int | None] = {}
        self._changed: dict[int, set[str]] = {}
        self._made: dict[int, dict[str, Any]] = {}
        self._plan = Plan([])
        self._widgets: list[tuple[Any, dict[str, Any]]] = []

    def run(self, cells: str, target: int) -> str:
        """Run a cell, after those it needs. Return "ok", "error", or a module to fetch first."""
        page = [Cell(*cell) for cell in json.loads(cells)]
        if page != self._plan.cells:
            self._plan = Plan(page)
        for index in self._plan.to_run(target, self._ran, self._changed):
            self._cell = index
            self._emit("start")
            with redirect_stdout(_Stream(self._emit)), redirect_stderr(_Stream(self._emit)):
                outcome = self._run_cell(index)
            if outcome != "ok":
                return outcome
        return "ok"

    def _run_cell(self, index: int) -> str:
        plan, namespace = self._plan, self._namespace
        # A name may be used again further down the page, so each cell starts from its own past.
        namespace.clear()
        namespace.update(__name__="__main__", __builtins__=builtins, display=self._show)
        for earlier in plan.visible(index):
            if self._ran.get(earlier) == plan.keys[earlier]:
                namespace.update(self._made[earlier])
        self._ran[index], self._changed[index] = None, plan.names[index].changes
        try:
            for statement in sorted(plan.imports[index]):
                exec(statement, namespace)
            before = dict(namespace)
            self._execute(plan.cells[index].source, f"Cell {index + 1}")
        except BaseException as error:
            if isinstance(error, ModuleNotFoundError):
                missing = (error.name or "").partition(".")[0]
                if missing in self._loadable and missing not in sys.modules:
                    return missing
            self._emit("error", text=_explain(error))
            self._emit("end", ok=False)
            return "error"
        finally:
            _close_figures()
        self._ran[index] = plan.keys[index]
        self._made[index] = {
            name: value
            for name, value in namespace.items()
            if name in plan.names[index].defines or before.get(name, self) is not value
        }
        self._emit("end", ok=True)
        return "ok"

    def _execute(self, source: str, name: str) -> None:
        linecache.cache[name] = (len(source), None, source.splitlines(keepends=True), name)
        body = ast.parse(source, name).body
        last = body.pop() if body and isinstance(body[-1], ast.Expr) else None
        exec(compile(ast.Module(body, []), name, "exec"), self._namespace)
        if isinstance(last, ast.Expr):
            value = eval(compile(ast.Expression(last.value), name, "eval"), self._namespace)
            if value is not None and not _ends_in_semicolon(source):
                self._show(value)
        self._show_figures()

    def _emit(self, kind: str, **content: Any) -> None:
        self._send(json.dumps({"kind": kind, "cell": self._cell, **content}))

    def _show(self, *values: Any, **_: Any) -> None:
        for value in values:
            view = getattr(value, "_view", value)
            if isinstance(value, type):
                self._emit("text", text=f"{value!r}\n")
            elif hasattr(view, "_esm") and hasattr(view, "packed"):
                self._widgets.append((value, dict(self._namespace)))
                number = len(self._widgets) - 1
                self._emit("widget", id=number, script=view._esm, css=view._css, packed=view.packed)
            elif "widget-interact" in getattr(value, "_dom_classes", ()):
                # The page has no plain sliders, so an interact is called once, as it starts.
                value.f(**{each._kwarg: each.get_interact_value() for each in value.kwargs_widgets})
            elif hasattr(value, "savefig"):
                png = io.BytesIO()
                value.savefig(png, format="png", bbox_inches="tight")
                sys.modules["matplotlib.pyplot"].close(value)
                self._emit("image", png=base64.b64encode(png.getvalue()).decode())
            elif markup := getattr(value, "_repr_html_", lambda: None)():
                self._emit("html", html=str(markup))
            else:
                self._emit("text", text=f"{value!r}\n")

    def _show_figures(self, *_: Any, **__: Any) -> None:
        if pyplot := sys.modules.get("matplotlib.pyplot"):
            self._show(*map(pyplot.figure, pyplot.get_fignums()))

    def answer(self, widget: int, message: str) -> str:
        """Pass on a message from a widget, among the names that its cell left."""
        asked, namespace = self._widgets[widget]
        self._namespace.clear()
        self._namespace.update(namespace)
        if hasattr(asked, "_record"):
            asked._record = self._record
        return json.dumps(asked._answer(json.loads(message)))

    def _record(self, action: Callable[[], object], outputs: list[dict[str, Any]]) -> None:
        """Run a drop box's function like a cell, but keep what it shows for the box."""
        send = self._send

        def keep(text: str) -> None:
            event = json.loads(text)
            if event["kind"] == "progress":
                send(text)
            elif event["kind"] == "widget":
                raise ValueError("a drop box can show text, tables and figures, but not a widget")
            else:
                outputs.append(event)

        self._send = keep
        try:
            with redirect_stdout(_Stream(self._emit)), redirect_stderr(_Stream(self._emit)):
                if (value := action()) is not None:
                    self._show(value)
                self._show_figures()
        finally:
            self._send = send
            _close_figures()

    def adopt(self, module: str) -> None:
        """Make a package that has just been fetched show its output on the page."""
        if module == "matplotlib":
            logging.getLogger("matplotlib.font_manager").setLevel("ERROR")
            import matplotlib.pyplot

            import mateforage_lib

            matplotlib.use("agg")
            vars(matplotlib.pyplot)["show"] = self._show_figures
            mateforage_lib.plots.use_style()
        elif module in ("IPython", "anywidget", "ipywidgets"):  # The last two bring the first.
            import IPython.display

            vars(IPython.display)["display"] = self._show
        if module in ("anywidget", "ipywidgets"):
            import ipywidgets

            ipywidgets.interactive.update = lambda *_: None  # It would hide errors: see _show.


class _Stream(io.TextIOBase):
    encoding = "utf-8"

    def __init__(self, emit: Callable[..., None]) -> None:
        self._emit = emit

    def write(self, text: str) -> int:
        if text.startswith("\r"):  # A progress bar, rewriting its line.
            self._emit("progress", text=text.strip())
        elif text:
            self._emit("text", text=text)
        return len(text)


def _close_figures() -> None:
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


def _ends_in_semicolon(source: str) -> bool:
    tokens = tokenize.generate_tokens(io.StringIO(source).readline)
    return [t.string for t in tokens if t.string.strip() and t.type != tokenize.COMMENT][-1] == ";"


def _explain(error: BaseException) -> str:
    """The error, with the lines of the reader's cells that led to it and none of the library's."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if frame.filename.startswith("Cell ")][-5:]
    lines = [f"{frame.filename}, line {frame.lineno}:\n    {frame.line}\n" for frame in own]
    if isinstance(error, ModuleNotFoundError):
        return "".join(lines) + f"ModuleNotFoundError: {error.name} is not available on this page."
    return "".join(lines + traceback.format_exception_only(error)).rstrip()
