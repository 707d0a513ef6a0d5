"""A named setting of an explorer, and the values it can take."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from .._support.checks import finite_array, grid, instance

Setting = float | str

MAX_SCENES = 10_000


class Control:
    """A slider over a list of values, for an :class:`Explorer`. Chapter 2 has several.

    Parameters
    ----------
    label : str
        The words beside the slider.
    values : iterable of numbers, or of str
        At least two different values, in the slider's order. Integers stay integers.
    start : number or str, optional
        The value shown first, to three digits. The default is the first of ``values``.
    play : bool
        Add a button that steps through the values.
    deal : bool
        Add a button that goes to the next value, for seeds that each deal another random case.
    live : bool
        With a kernel, offer a box for typing any number. Turn this off when ``draw`` can only
        look up the listed values.

    Examples
    --------
    This slider sets the slope of a line:

    >>> from mateforage_lib.explore import Control, Explorer, Panel, Scene
    >>> def draw(slope):
    ...     panel = Panel("x", "y")
    ...     panel.line([0, 1], [0, slope])
    ...     return Scene(panel, text=f"The slope is {slope}.")
    >>> Explorer(draw, slope=Control("Slope", [1, 2, 4], start=2, play=True))
    <Explorer: Slope>
    """

    def __init__(
        self,
        label: str,
        values: Iterable[Any],
        start: Setting | None = None,
        *,
        play: bool = False,
        live: bool = True,
        deal: bool = False,
    ) -> None:
        if not instance("label", label, str).strip():
            raise ValueError("label must say what the control sets")
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise TypeError(f"values of {label!r} must be a list of numbers or of words")
        items = [item for item, _ in zip(values, range(MAX_SCENES + 1), strict=False)]
        if not 2 <= len(items) <= MAX_SCENES:
            raise ValueError(f"values of {label!r} must number from 2 to {MAX_SCENES:,}")
        self._label, self._play, self._deal = label, bool(play), bool(deal)
        self._numeric = not all(isinstance(item, str) for item in items)
        self._live = bool(live) and self._numeric
        if self._numeric:
            grid(f"values of {label!r}", items)
        self._values: list[Any] = np.asarray(items).tolist()
        if len(set(self._values)) < len(items):
            raise ValueError(f"values of {label!r} must all differ")
        self._start = 0 if start is None else self._index(start)

    def _index(self, start: Setting) -> int:
        if start in self._values:
            return self._values.index(start)
        if self._numeric:
            distance = np.abs(np.array(self._values) - finite_array("start", start))
            nearest = int(distance.argmin())
            if distance[nearest] <= 5e-3 * abs(self._values[nearest]) + 1e-12:
                return nearest
        raise ValueError(
            f"start of {self._label!r} must be one of {', '.join(self._texts()):.200}, "
            f"got {start!r}"
        )

    def _texts(self) -> list[str]:
        if not self._numeric:
            return self._values
        for digits in range(3, 18):
            texts = [number_text(value, digits) for value in self._values]
            if len(set(texts)) == len(texts):
                break
        return texts

    def _typed(self, number: float) -> float:
        """A count or a seed must reach ``draw`` as an integer."""
        counts = isinstance(self._values[0], int)
        return int(number) if counts and float(number).is_integer() else float(number)

    def _describe(self, name: str) -> dict[str, Any]:
        return {
            "name": name,
            "label": self._label,
            "values": self._values,
            "texts": self._texts(),
            "start": self._start,
            "play": self._play,
            "deal": self._deal,
            "live": self._live,
        }


def number_text(value: float, digits: int) -> str:
    if 100 <= abs(value) < 1e9 and (float(value).is_integer() or abs(value) >= 10**digits):
        text = f"{value:,.0f}"
    else:
        text = f"{value + 0:.{digits}g}"
    return text.replace("-", "−")
