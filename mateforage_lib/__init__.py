"""Mate choice as foraging: the model of Bernstein and El Hady (arXiv:2604.00393), solved."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._display.tables import Table
from ._model.belief import Belief, log_odds
from ._model.results import Courtship, Estimate, Solution, Sweep
from ._model.reward import TanhReward
from ._model.rules import NAMED_STRATEGIES, Strategy
from ._model.world import World

if TYPE_CHECKING:
    from . import (
        classical,
        explore,
        n_mate,
        observed,
        one_mate,
        optimal,
        plots,
        power_law,
        teach,
        two_mate,
    )
    from ._simulation.traces import Trace, Visit
    from ._support.compiling import COMPILED

__version__ = "0.3.0"

__all__ = [
    "COMPILED",
    "NAMED_STRATEGIES",
    "Belief",
    "Courtship",
    "Estimate",
    "Solution",
    "Strategy",
    "Sweep",
    "Table",
    "TanhReward",
    "Trace",
    "Visit",
    "World",
    "classical",
    "explore",
    "log_odds",
    "n_mate",
    "observed",
    "one_mate",
    "optimal",
    "plots",
    "power_law",
    "teach",
    "two_mate",
]

_DEFINED_IN = {
    "COMPILED": "._support.compiling",
    "Trace": "._simulation.traces",
    "Visit": "._simulation.traces",
}


def __getattr__(name: str) -> Any:
    """Load the rest on first use, because numba, matplotlib and ipywidgets are slow to import."""
    if name in _DEFINED_IN:
        return getattr(import_module(_DEFINED_IN[name], __name__), name)
    if name in __all__:
        return import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
