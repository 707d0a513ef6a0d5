"""Polynomials through Chebyshev points, which come close to the best fit of a smooth function."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from .checks import Array


class Interpolation(NamedTuple):
    nodes: Array  # Ascending, within −1 to 1.
    to_series: Array  # The matrix that takes values at the nodes to Chebyshev coefficients.


@cache
def interpolation(points: int, with_ends: bool = False) -> Interpolation:
    nodes = chebyshev.chebpts2(points) if with_ends else chebyshev.chebpts1(points)
    return Interpolation(nodes, np.linalg.inv(chebyshev.chebvander(nodes, points - 1)))
