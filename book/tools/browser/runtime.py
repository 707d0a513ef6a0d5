"""A local copy of Pyodide, so that the browser under test needs no network."""

import hashlib
import json
import os
import urllib.request
from http.client import HTTPException
from pathlib import Path

from ..exports.lite import PYODIDE_URL
from ..packages import cached
from ..project import BuildError

_CORE = ["pyodide.js", "pyodide.mjs", "pyodide.asm.js", "pyodide.asm.wasm", "python_stdlib.zip"]
_LOCK = "pyodide-lock.json"
# What the chapters import, then what JupyterLite's kernel loads as it starts.
_PACKAGES = ["matplotlib", "scipy", "ipython", "jedi", "micropip", "sqlite3", "ssl"]


def find_runtime() -> Path:
    """The folder in PYODIDE_RUNTIME, or else the official files, which are fetched once."""
    folder = os.environ.get("PYODIDE_RUNTIME")
    if not folder:
        official = PYODIDE_URL.removesuffix("pyodide.js")
        version = official.split("/")[-3]
        return cached(f"pyodide-{version}", lambda scratch: fetch(official, scratch / "full"))
    if not (Path(folder) / "pyodide.js").is_file():
        raise BuildError(f"PYODIDE_RUNTIME is {folder}, which has no pyodide.js. Mend or unset it.")
    return Path(folder).resolve()


def fetch(address: str, folder: Path) -> None:
    def save(name: str) -> bytes:
        try:
            with urllib.request.urlopen(address + name, timeout=60) as reply:
                content = reply.read()
        except (OSError, HTTPException) as error:
            advice = "Without a network, set PYODIDE_RUNTIME to an unpacked Pyodide release."
            raise BuildError(f"Could not fetch {address}{name} ({error}). {advice}") from error
        (folder / name).write_bytes(content)
        return content

    folder.mkdir()
    for name in _CORE:
        save(name)
    packages = json.loads(save(_LOCK))["packages"]
    wanted = list(_PACKAGES)
    for name in wanted:  # The list grows as dependencies are found.
        package = packages[name]
        if hashlib.sha256(save(package["file_name"])).hexdigest() != package["sha256"]:
            raise BuildError(f"{package['file_name']} arrived damaged. Run the command again.")
        needed = (each.lower().replace("_", "-") for each in package["depends"])
        wanted += [each for each in needed if each not in wanted]
