"""Real courtships: read scored visits, fit the model to them, and compare it with its rivals."""

from ._observed.comparison import Comparison, compare
from ._observed.fitting import Fit, fit
from ._observed.manakins import manakins
from ._observed.reading import read
from ._observed.visits import Visits
from ._widgets.drop_box import drop_box

__all__ = ["Comparison", "Fit", "Visits", "compare", "drop_box", "fit", "manakins", "read"]
