"""The book's figure style, its colours, and its maps of strategies.

``LEAVE``, ``COMMIT``, ``DEATH`` and ``GREY`` are colour-blind-safe, and keep their meanings
throughout the book. ``COLORS`` holds them under ``"leave"``, ``"commit"``, ``"death"`` and
``"neutral"``. ``INDIGO``, ``GOLD`` and ``PLUM`` are for other series, ``DARK_GOLD`` is gold that
reads as text, and ``SAND`` shades a background.
"""

import matplotlib.pyplot as plt
from cycler import cycler

from ._display.colors import COLORS, COMMIT, DARK_GOLD, DEATH, GOLD, GREY, INDIGO, LEAVE, PLUM, SAND
from ._display.figures import strategy_map, three_maps

__all__ = [
    "COLORS", "COMMIT", "DARK_GOLD", "DEATH", "GOLD", "GREY", "INDIGO", "LEAVE", "PLUM", "SAND",
    "strategy_map", "three_maps", "use_style",
]  # fmt: skip

_SERIES = [INDIGO, GOLD, PLUM, GREY, "#3A9BC7", "#882255", "#858526"]


def use_style() -> None:
    """Give later Matplotlib figures the book's look, as Chapter 1 does in its first cell.

    Their background is opaque, so that they can be read in dark mode.

    Examples
    --------
    >>> import mateforage_lib as mf
    >>> import matplotlib.pyplot as plt
    >>> mf.plots.use_style()
    >>> figure, axes = plt.subplots()
    >>> (line,) = axes.plot([0, 1], [0, 1])
    >>> line.get_color() == mf.plots.INDIGO
    True
    """
    plt.rcParams.update(
        {
            "figure.figsize": (7.0, 3.6),
            "figure.dpi": 130,
            "figure.facecolor": "white",
            "figure.constrained_layout.use": True,
            "savefig.facecolor": "white",
            "axes.facecolor": "white",
            "axes.prop_cycle": cycler(color=_SERIES),
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.titlesize": 11,
            "font.size": 10.5,
            "legend.frameon": False,
            "legend.fontsize": 9.5,
            "lines.linewidth": 1.8,
        }
    )
