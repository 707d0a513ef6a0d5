"""Random numbers that depend on the seed alone, and not on which thread draws them."""

from collections.abc import Sequence
from numbers import Integral

import numpy as np

from .checks import is_array, whole

Seed = (
    int
    | Sequence[int]
    | np.random.Generator
    | np.random.BitGenerator
    | np.random.SeedSequence
    | None
)
_SOURCES = np.random.Generator | np.random.BitGenerator | np.random.SeedSequence


def seed_number(seed: Seed) -> int:
    """Take any seed that ``default_rng`` does. A Generator moves on, and None is a fresh seed."""
    if is_array(seed):
        seed = np.random.SeedSequence([_whole_seed(part) for part in seed])  # type: ignore[union-attr]
    if seed is None or isinstance(seed, _SOURCES):
        return int(np.random.default_rng(seed).integers(2**63, dtype=np.int64))
    return _whole_seed(seed)


def _whole_seed(seed: object) -> int:
    number = whole("seed", seed, 0)
    return int(seed) if isinstance(seed, Integral) else number  # A float keeps only 53 bits.


def stream(seed: int, *key: int) -> np.random.Generator:
    """Return the random numbers for one piece of a simulation."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))
