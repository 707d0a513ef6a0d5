"""Run a page's cells, and report what they show. It does without IPython, which is slow to load."""

import ast
import builtins
import io
import json
import linecache
import logging
import sys
import tokenize
import traceback
from collections.abc import Callable, Collection
from typing import Any

from mateforage_lib._widgets.recording import Output, emit, new_figures, recording, show_figure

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
            with recording(self._report):
                emit("start")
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
            emit("error", text=_explain(error))
            emit("end", ok=False)
            return "error"
        self._ran[index] = plan.keys[index]
        self._made[index] = {
            name: value
            for name, value in namespace.items()
            if name in plan.names[index].defines or before.get(name, self) is not value
        }
        emit("end", ok=True)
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

    def _report(self, output: Output) -> None:
        self._send(json.dumps(output | {"cell": self._cell}))

    def _show(self, *values: Any, **_: Any) -> None:
        for value in values:
            view = getattr(value, "_view", value)
            if isinstance(value, type):
                emit("text", text=f"{value!r}\n")
            elif hasattr(view, "_esm") and hasattr(view, "packed"):
                self._widgets.append((value, dict(self._namespace)))
                number = len(self._widgets) - 1
                emit("widget", id=number, script=view._esm, css=view._css, packed=view.packed)
            elif "widget-interact" in getattr(value, "_dom_classes", ()):
                # The page has no plain sliders, so an interact is called once, as it starts.
                value.f(**{each._kwarg: each.get_interact_value() for each in value.kwargs_widgets})
            elif hasattr(value, "savefig"):
                show_figure(value)
            elif markup := getattr(value, "_repr_html_", lambda: None)():
                emit("html", html=str(markup))
            else:
                emit("text", text=f"{value!r}\n")

    def _show_figures(self, *_: Any, **__: Any) -> None:
        self._show(*new_figures())

    def answer(self, widget: int, message: str) -> str:
        """Pass on a message from a widget, among the names that its cell left."""

        def report_progress(output: Output) -> None:
            if output["kind"] == "progress":
                self._report(output)

        asked, namespace = self._widgets[widget]
        self._namespace.clear()
        self._namespace.update(namespace)
        with recording(report_progress):
            return json.dumps(asked._answer(json.loads(message)))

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
