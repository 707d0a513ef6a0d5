"""The explorer: scenes drawn in advance, and more on demand if Python is listening."""

import itertools
import math
import sys
import time
from collections.abc import Callable, Sequence
from typing import Any

import ipywidgets

from .._support.checks import instance
from .._support.jobs import Job
from . import bundle
from .control import MAX_SCENES, Control
from .packing import compress, measure, pack
from .scene import Scene
from .showing import View, show
from .still import still

_MAX_BYTES = 2_000_000
# In the browser Python is always at hand, and slower, so most scenes can wait to be asked for.
_SECONDS_AHEAD = 1.0 if sys.platform == "emscripten" else math.inf


class _ExplorerView(View):
    _esm = bundle("dom.js", "common.js", "chart.js", "explorer.js")
    _css = bundle("common.css", "explorer.css")


class Explorer(ipywidgets.VBox):
    """Sliders and a picture, as in Chapter 2. Show it by making it the last line of a cell.

    ``draw`` is called at once for every combination of the controls' values, so the explorer needs
    no kernel afterwards, and an error at any setting is raised here. Marks that several scenes
    share are stored once. The limits are 10,000 scenes and 2 MB. Where a kernel is running,
    boxes appear under the picture, and ``draw`` is called again for any number typed into them.
    A saved or exported notebook keeps a still picture of the first scene.
    In the browser, a slow explorer draws most of its scenes only as the sliders reach them.

    Parameters
    ----------
    draw : callable
        Takes one keyword argument for each control, and returns a :class:`Scene`. It may be called
        long after its cell has run, so later cells must not reassign the names that it uses.
    **controls : Control
        Named after the arguments of ``draw``.

    Examples
    --------
    >>> import mateforage_lib as mf
    >>> import numpy as np
    >>> from mateforage_lib.explore import Control, Explorer, Panel, Scene
    >>> prior, quality = mf.Belief(shape=1, rate=1), np.linspace(0, 5, 150)
    >>> def draw(signals, time):
    ...     belief = prior.update(signals, time)
    ...     panel = Panel("Quality λ", "Probability density", ylim=(0, 2))
    ...     panel.line(quality, belief.pdf(quality), label="Belief")
    ...     return Scene(panel, text=f"The expected quality is {belief.mean:.2f}.")
    >>> Explorer(
    ...     draw,
    ...     signals=Control("Signals heard", range(9), start=2, play=True),
    ...     time=Control("Minutes of listening", [1, 2, 4, 8], start=4),
    ... )
    <Explorer: Signals heard, Minutes of listening>
    """

    def __init__(self, draw: Callable[..., Scene], /, **controls: Control) -> None:
        if not callable(draw):
            raise TypeError(f"draw must be a function, not {type(draw).__name__}")
        count = math.prod(len(instance(n, c, Control)._values) for n, c in controls.items())
        if count > MAX_SCENES:
            raise ValueError(f"controls must make at most {MAX_SCENES:,} scenes, not {count:,}")
        self._draw, self._controls = draw, controls
        self._start = tuple(control._start for control in controls.values())
        drawn = self._draw_ahead()
        self._first_scene = next(iter(drawn.values()))
        scenes = [drawn[number] for number in sorted(drawn)]
        if not controls and not any(panel._reveal for panel in scenes[0]._panels):
            raise ValueError("an explorer needs a control, or a panel with reveal=True")
        self._extents = measure(scenes)
        described = [control._describe(name) for name, control in controls.items()]
        packed = compress(
            pack(scenes, self._extents) | {"controls": described, "drawn": sorted(drawn)}
        )
        if len(packed) > _MAX_BYTES:
            raise ValueError(
                f"the scenes must fit in {_MAX_BYTES / 1e6:g} MB, but need {len(packed) / 1e6:.1f}:"
                " use fewer values in the controls, or fewer points in the marks"
            )
        self._view = _ExplorerView(packed=packed)
        self._view.on_msg(lambda view, message, _: view.send(self._answer(message)))
        super().__init__([self._view])

    def __repr__(self) -> str:
        labels = ", ".join(control._label for control in self._controls.values())
        return f"<Explorer: {labels or 'time'}>"

    def _ipython_display_(self, **_: Any) -> None:
        settings = ",  ".join(
            f"{c._label}: {c._texts()[c._start]}" for c in self._controls.values()
        )
        png = still(self._first_scene, self._extents, settings)
        show(self, self._view, self._first_scene._text, png)

    def _draw_ahead(self) -> dict[int, Scene]:
        """Return scenes by number: the start first, then the extremes, which set the axes."""
        sizes = [len(control._values) for control in self._controls.values()]
        stops = list(itertools.product(*map(range, sizes)))

        def priority(number: int) -> int:
            inner = sum(0 < at < size - 1 for at, size in zip(stops[number], sizes, strict=True))
            return -1 if stops[number] == self._start else inner

        drawn, deadline = {}, time.monotonic() + _SECONDS_AHEAD
        with Job("Drawing") as job:
            for number in sorted(range(len(stops)), key=priority):
                drawn[number] = self._scene(stops[number], {})
                job.report(len(drawn) / len(stops))
                if time.monotonic() > deadline:
                    break
        return drawn

    def _scene(self, indices: Sequence[int], typed: dict[str, float]) -> Scene:
        settings = {
            name: control._typed(typed[name]) if name in typed else control._values[index]
            for (name, control), index in zip(self._controls.items(), indices, strict=True)
        }
        try:
            scene = instance("the result of draw", self._draw(**settings), Scene)
            self._check_picks(scene)
        except Exception as error:
            error.add_note(f"While drawing the scene for {settings}")
            raise
        return scene

    def _check_picks(self, scene: Scene) -> None:
        for mark in (mark for panel in scene._panels for mark in panel._marks):
            for name in mark.style.get("pick") or ():
                if name not in self._controls or not self._controls[name]._numeric:
                    raise ValueError(f"pick must name controls that hold numbers, got {name!r}")

    def _answer(self, message: dict[str, Any]) -> dict[str, Any]:
        """Return a message with the scene that it asks for. Any answer shows that Python runs."""
        if "indices" not in message:
            return message
        try:
            scene = self._scene(message["indices"], message["typed"])
            return message | {"packed": compress(pack([scene], measure([scene], self._extents)))}
        except (Exception, KeyboardInterrupt) as error:  # A callback's traceback is shown nowhere.
            return message | {
                "refusal": str(error) if isinstance(error, ValueError) else repr(error)
            }
