"""The cells of a heat map."""

import numpy as np

from .._support.checks import Array


def cell_edges(centres: Array) -> Array:
    """Return edges halfway between ascending centres, and as far again beyond each end."""
    if centres.size == 1:
        return centres + np.array([-0.5, 0.5])
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([2 * centres[:1] - middles[:1], middles, 2 * centres[-1:] - middles[-1:]])
