"""Turn many scenes into one small text for the browser. ``unpack`` in common.js reverses it."""

import base64
import json
import math
import zlib
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from .._support.checks import Array
from .scene import Panel, Scene

# Keyed by a panel's position in its scene, and "x", "y" or "z" (the colour scale).
Extents = dict[tuple[int, str], tuple[float, float]]

_NOTHING = (math.inf, -math.inf)
_STEPS_PER_AXIS = 1500  # Rounding then moves a mark by less than half a pixel.
_LARGEST_STEP = 1e15  # Differences of two such integers are still exact in JavaScript.


def compress(data: Any) -> str:
    text = json.dumps(data, separators=(",", ":"), ensure_ascii=False, allow_nan=False)
    return base64.b64encode(zlib.compress(text.encode())).decode()


def measure(scenes: Iterable[Scene], start: Extents | None = None) -> Extents:
    """Return the range that each axis needs to hold the marks of all the scenes."""
    extents = dict(start or {})
    for scene in scenes:
        for position, panel in enumerate(scene._panels):
            for name in "xyz":
                extents[position, name] = _widen(
                    extents.get((position, name), _NOTHING), panel, name
                )
    return extents


def _widen(extent: tuple[float, float], panel: Panel, name: str) -> tuple[float, float]:
    arrays = [array for mark in panel._marks for array in getattr(mark, name).values()]
    values = np.concatenate([[], *arrays])
    values = values[np.isfinite(values)]
    return values.min(initial=extent[0]), values.max(initial=extent[1])


def pack(scenes: Sequence[Scene], extents: Extents) -> dict[str, Any]:
    """Describe the scenes through tables, in which whatever they share is listed once."""
    packer = _Packer(extents)
    frames = [
        {
            "panels": [packer.panel(*numbered) for numbered in enumerate(scene._panels)],
            "text": scene._text,
            "stacked": scene._stacked,
            "story": scene._story,
        }
        for scene in scenes
    ]
    tables = {name: table.rows for name, table in packer.tables.items()}
    ramp = [to_hex(color) for color in colormaps["RdBu_r"](np.linspace(0, 1, 129))]
    return {"frames": frames, "ramp": ramp, **tables}


class _Catalogue:
    def __init__(self) -> None:
        self.rows: list[Any] = []
        self._indices: dict[str, int] = {}

    def add(self, row: Any) -> int:
        index = self._indices.setdefault(repr(row), len(self.rows))
        if index == len(self.rows):
            self.rows.append(row)
        return index


class _Packer:
    def __init__(self, extents: Extents) -> None:
        self.tables = {
            name: _Catalogue() for name in ("arrays", "styles", "marks", "axes", "panels")
        }
        self._extents = extents
        self._rounded: dict[tuple[bytes, int], int] = {}

    def panel(self, position: int, panel: Panel) -> int:
        axes = {
            name: {
                "label": axis.label,
                "log": axis.log,
                "negative": axis.negative,
                "words": axis.words,
                "limits": limits(panel, name, self._extents[position, name]),
            }
            for name, axis in panel._axes.items()
        }
        decimals = {name: _decimals(*axis["limits"]) for name, axis in axes.items()}
        marks = []
        for mark in panel._marks:
            row = {"style": self.tables["styles"].add(mark.style)}
            for name in "xyz":
                for role, values in getattr(mark, name).items():
                    row[role] = self._array(values, decimals[name])
            marks.append(self.tables["marks"].add(row))
        axes_row = {"title": panel._title, "height": panel._height, "reveal": panel._reveal, **axes}
        return self.tables["panels"].add([self.tables["axes"].add(axes_row), marks])

    def _array(self, values: Array, decimals: int) -> int:
        """Store ``decimals``, then the differences of the rounded values, which compress well."""
        key = (values.tobytes(), decimals)
        if key not in self._rounded:
            known = ~np.isnan(values)
            with np.errstate(over="ignore"):
                steps = np.rint(values[known] * 10.0**decimals).clip(-_LARGEST_STEP, _LARGEST_STEP)
            differences = np.full(values.size, None)
            differences[known] = np.diff(steps, prepend=0).astype(np.int64).tolist()
            self._rounded[key] = self.tables["arrays"].add([decimals, *differences])
        return self._rounded[key]


def _decimals(low: float, high: float) -> int:
    return min(300, math.ceil(math.log10(_STEPS_PER_AXIS) - math.log10(high - low)))


def limits(panel: Panel, name: str, extent: tuple[float, float]) -> Any:
    axis = panel._axes[name]
    if axis.words:
        return [-0.5, len(axis.words) - 0.5]
    if axis.per_scene:
        extent = _widen(_NOTHING, panel, name)
    low, high = (0.0, 1.0) if extent == _NOTHING else map(float, extent)
    if name == "z":
        high = max(-low, high) or 1.0
        low = -high
    low = low if axis.low is None else axis.low
    high = high if axis.high is None else axis.high
    margin = (high - low) * _margin(panel, name)
    if high <= low:
        low = high = axis.high if axis.high is not None else low
        margin = abs(low) / 2 or 1.0
    elif low == 0 and not axis.log:
        return [low, high if axis.high is not None else high + margin]
    return [
        low if axis.low is not None else low - margin,
        high if axis.high is not None else high + margin,
    ]


def _margin(panel: Panel, name: str) -> float:
    styles = [mark.style for mark in panel._marks]
    if name == "z" or any(style["kind"] == "heatmap" for style in styles):
        return 0.0
    if any(style.get("notes") and (name == "x") == ("flat" in style) for style in styles):
        return 0.22 if name == "x" else 0.12
    if name == "y":
        return 0.06
    return 0.03 if any(style["kind"] in ("points", "bars") for style in styles) else 0.0
