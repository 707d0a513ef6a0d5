"""numba's cache of compiled kernels, made so that a fault in it costs only time."""

import hashlib
import pickle
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.serialize import dumps


class KernelCache(FunctionCache):
    """Whatever goes wrong in reading or writing, the kernel is compiled afresh."""

    def __init__(self, function: Any) -> None:
        super().__init__(function)  # type: ignore[no-untyped-call,unused-ignore]
        self._cache_file: Any = _CheckedFiles(self._cache_file)

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)  # type: ignore[no-untyped-call,unused-ignore]
        except Exception:  # Unpickling a damaged file can raise anything.
            with suppress(OSError):
                self._cache_file.flush()  # Or the damage would stop every later save.
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):
            super().save_overload(*arguments)  # type: ignore[no-untyped-call,unused-ignore]


class _CheckedFiles:
    """Keeps a checksum with each kernel, since damaged machine code would crash Python."""

    def __init__(self, files: Any) -> None:
        self._files = files
        self.flush = files.flush

    def load(self, key: Any) -> Any:
        checksum, packed = self._files.load(key) or ("", b"")
        return pickle.loads(packed) if checksum == _checksum(packed) else None

    def save(self, key: Any, kernel: Any) -> None:
        packed = dumps(kernel)  # type: ignore[no-untyped-call,unused-ignore]
        self._files.save(key, (_checksum(packed), packed))


def _checksum(packed: bytes) -> str:
    return hashlib.sha256(_sources_digest() + packed).hexdigest()


@cache
def _sources_digest() -> bytes:
    """numba watches only a kernel's own file, and would miss an edit to a step in another."""
    files = sorted(Path(__file__).parents[1].rglob("*.py"))
    numerical = [file for file in files if not {"_classroom", "_widgets"} & {*file.parts[-3:]}]
    return hashlib.sha256(b"".join(file.read_bytes() for file in numerical)).digest()
