"""Interactive figures that work with or without a running kernel.

Write a function that draws one :class:`Scene` for given settings, and hand it to an
:class:`Explorer` with one :class:`Control` for each of its arguments. All text is plain Unicode,
without LaTeX or HTML.
"""

from ._widgets.control import Control
from ._widgets.explorer import Explorer
from ._widgets.scene import Panel, Scene

__all__ = ["Control", "Explorer", "Panel", "Scene"]
