"""Runs inside a chapter's kernel, to call the widget callbacks that no cell would reach."""

import sys
from typing import Any


class _WidgetChecks:
    def __init__(self) -> None:
        self.first_scenes: dict[Any, str] = {}

    def widgets(self) -> list[Any]:
        module = sys.modules.get("ipywidgets.widgets.widget")
        if module is None:
            return []
        # Version 7, which Colab has, keeps them on the class.
        known = module._instances if hasattr(module, "_instances") else module.Widget.widgets
        return list(known.values())

    def after_each_cell(self, result: Any) -> None:
        for widget in self.widgets():
            if type(widget).__name__ == "Explorer" and widget not in self.first_scenes:
                self.first_scenes[widget] = self.redraw(widget)

    def after_last_cell(self) -> None:
        for widget in self.widgets():
            self.nudge(widget)
        for explorer, scene in self.first_scenes.items():
            if self.redraw(explorer) != scene:
                raise RuntimeError(
                    f"{explorer!r} now draws a different scene for the same settings: a later "
                    "cell has changed a name that it uses, or it draws unseeded random numbers"
                )
            self.type_into(explorer)

    def redraw(self, explorer: Any) -> str:
        from mateforage_lib._widgets.packing import compress, pack

        return compress(pack([explorer._scene(explorer._start, {})], explorer._extents))

    def nudge(self, widget: Any) -> None:
        """Move a plain ipywidgets control by one step."""
        value = getattr(widget, "value", None)
        if hasattr(widget, "click"):
            widget.click()
        elif hasattr(widget, "options") and isinstance(widget.index, int):
            widget.index = (widget.index + 1) % len(widget.options)
        elif isinstance(value, bool):
            widget.value = not value
        elif isinstance(value, int | float):
            step = getattr(widget, "step", None) or 1
            widget.value = value - step if value == getattr(widget, "max", None) else value + step

    def type_into(self, explorer: Any) -> None:
        """Type into each number box, between two of its slider's stops unless it counts."""
        for name, control in explorer._controls.items():
            if not control._live:
                continue
            values, start = control._values, control._start
            neighbour = values[start - 1 if start else 1]
            value = neighbour if isinstance(neighbour, int) else (neighbour + values[start]) / 2
            answer = explorer._answer({"indices": explorer._start, "typed": {name: value}})
            if "refusal" in answer:
                raise RuntimeError(f"{explorer!r}, {name}={value}: {answer['refusal']}")


if __name__ == "__main__":
    from IPython.core.interactiveshell import InteractiveShell

    _widget_checks = _WidgetChecks()
    InteractiveShell.instance().events.register("post_run_cell", _widget_checks.after_each_cell)
