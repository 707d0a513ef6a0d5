"""Exercises on cheats."""

import math
from collections.abc import Sequence

import numpy as np

from . import Exercise, Mistake


def _acceptance(accepted: Sequence[float], cheating: float, longer: float) -> float:
    sizes = np.arange(len(accepted))
    factorials = [math.factorial(size) for size in sizes]
    chances = np.exp(-cheating) * cheating**sizes / factorials
    return float(chances @ np.array(accepted) + longer * (1 - chances.sum()))


def _success(
    accepted: Sequence[float], mutant: float, resident: float, cost: float, longer: float = 1.0
) -> float:
    matings = _acceptance(accepted, mutant, longer) / _acceptance(accepted, resident, longer)
    return float(np.exp(-cost * (mutant - resident)) * matings)


EXERCISES = {
    "cheat_success": Exercise(
        cases=[
            ([0.2, 0.45, 0.6], 1.0, 0.0, 0.5),
            ([0.06], 0.5, 2.0, 1.0),
            ([0.1, 0.3, 0.4, 0.6], 4.0, 1.5, 0.3),
        ],
        reference=_success,
        mistakes=[
            Mistake(
                lambda *case: _success(case[0], case[1], case[2], case[3], longer=0.0),
                "A flourish beyond the end of the list is accepted for certain. Add its chance.",
            ),
            Mistake(
                lambda accepted, mutant, resident, cost: _success(accepted, mutant, resident, 0.0),
                "He must survive to court: multiply by exp(-cost * b).",
            ),
            Mistake(
                lambda accepted, mutant, resident, cost: (
                    _success(accepted, mutant, resident, cost) * np.exp(-cost * resident)
                ),
                "The residents pay for their cheating too.",
            ),
        ],
        hint="Average the chance of acceptance over a Poisson flourish, for each male in turn.",
    ),
}
