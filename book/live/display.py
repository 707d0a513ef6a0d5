"""Show values as Jupyter would, but without IPython, which is slow to load."""

import base64
import html
import logging
from collections.abc import Callable
from typing import Any

from mateforage_lib._widgets.recording import emit, new_figures, show_figure


def show_value(value: Any) -> None:
    if isinstance(value, type):
        emit("text", text=f"{value!r}\n")
    elif "widget-interact" in getattr(value, "_dom_classes", ()):
        # The page has no plain sliders, so an interact is called once, as it starts.
        value.f(**{each._kwarg: each.get_interact_value() for each in value.kwargs_widgets})
    elif hasattr(value, "savefig"):
        show_figure(value)
    elif markup := _form(value, "html"):
        emit("html", html=str(markup))
    elif prose := _form(value, "markdown") or _form(value, "latex"):
        emit("html", html=_from_markdown(prose), maths=True)
    elif png := _form(value, "png"):
        emit("image", png=png if isinstance(png, str) else base64.b64encode(png).decode())
    else:
        emit("text", text=f"{value!r}\n")


def _form(value: Any, kind: str) -> Any:
    """What a value offers to show in its place. Some offer metadata with it."""
    form = getattr(value, f"_repr_{kind}_", lambda: None)()
    return form[0] if isinstance(form, tuple) else form


def _from_markdown(text: str) -> str:
    """Formulas are left as TeX, between the brackets that MathJax looks for."""
    from markdown_it import MarkdownIt
    from mdit_py_plugins.amsmath import amsmath_plugin
    from mdit_py_plugins.dollarmath import dollarmath_plugin

    def formula(tex: str, options: dict[str, Any]) -> str:
        opening, closing = (r"\[", r"\]") if options["display_mode"] else (r"\(", r"\)")
        return opening + html.escape(tex) + closing

    parser = MarkdownIt().enable(["table", "strikethrough"])
    parser.use(dollarmath_plugin, renderer=formula, double_inline=True).use(amsmath_plugin)
    return str(parser.render(text))


def adopt_matplotlib(show: Callable[..., None]) -> None:
    logging.getLogger("matplotlib.font_manager").setLevel("ERROR")
    import matplotlib.figure
    import matplotlib.pyplot

    import mateforage_lib

    def show_if_closed(figure: Any, *_: Any, **__: Any) -> None:
        if figure not in new_figures():  # An open one is shown when its cell ends.
            show(figure)

    matplotlib.use("agg")
    vars(matplotlib.pyplot)["show"] = lambda *_, **__: show(*new_figures())
    matplotlib.figure.Figure.show = show_if_closed  # type: ignore[assignment, method-assign]
    mateforage_lib.plots.use_style()


def adopt_ipython(show: Callable[..., None]) -> None:
    import IPython.display

    vars(IPython.display)["display"] = show
    vars(IPython.display)["clear_output"] = lambda wait=False: emit("clear", wait=wait)


def adopt_ipywidgets() -> None:
    import ipywidgets

    ipywidgets.interactive.update = lambda *_: None  # It would hide errors: see show_value.
