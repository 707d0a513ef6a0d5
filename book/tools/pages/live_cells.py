"""Put in the site what its cells need to run: the editor, the wheels and the page's kernel."""

import hashlib
import json
import re
import shutil
import zipfile
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import urlsplit

from ..exports.lite import PYODIDE_URL
from ..packages import EDITOR_PINS, npm_folder, pure_wheel
from ..project import ROOT

_WIDGET_WHEELS = ["anywidget", "comm", "ipywidgets", "psygnal", "typing_extensions"]


def _file_name(package: str) -> str:
    return f"{package.lstrip('@').replace('/', '-')}.js"


def _install_editor(vendor: Path) -> None:
    """Each package is one module, so pointing its imports at its neighbours needs no bundler."""
    vendor.mkdir(parents=True, exist_ok=True)
    for package in EDITOR_PINS:
        folder = npm_folder(package)
        about = json.loads((folder / "package.json").read_text(encoding="utf-8"))
        code = (folder / (about.get("module") or about["exports"]["import"])).read_text("utf-8")
        code = re.sub(
            r"""^((?:import|export) .* from )['"](.+)['"]""",
            lambda statement: f'{statement[1]}"./{_file_name(statement[2])}"',
            code,
            flags=re.MULTILINE,
        )
        (vendor / _file_name(package)).write_text(code, encoding="utf-8")
        shutil.copyfile(folder / "LICENSE", vendor / f"{_file_name(package)}.LICENSE.txt")


def install_live_cells(site: Path, wheel: Path) -> None:
    live = site / "_static" / "live"
    _install_editor(live / "vendor")
    with zipfile.ZipFile(live / "kernel.zip", "w") as kernel:
        for source in sorted((ROOT / "book" / "live").glob("*.py")):
            kernel.write(source, f"live/{source.name}")

    def served(*files: Path) -> list[str]:
        """The addresses change with the contents, so that no browser runs an old copy."""
        for file in files:
            if file.parent != live:
                shutil.copyfile(file, live / file.name)
        return [f"{f.name}?{hashlib.sha256(f.read_bytes()).hexdigest()[:12]}" for f in files]

    def wheels(*packages: str) -> dict[str, list[str]]:
        return {"packages": [], "wheels": served(*map(pure_wheel, packages))}

    widgets = {"packages": ["ipython"], "wheels": served(*map(pure_wheel, _WIDGET_WHEELS))}
    settings = {
        "pyodide": PYODIDE_URL.removesuffix("pyodide.js"),
        "always": {
            "packages": ["numpy", "scipy"],
            "wheels": served(wheel, pure_wheel("tqdm"), live / "kernel.zip"),
        },
        "onDemand": {
            "anywidget": widgets,
            "charset_normalizer": wheels("charset_normalizer"),
            "ipywidgets": widgets,
            "IPython": {"packages": ["ipython"], "wheels": []},
            "matplotlib": {"packages": ["matplotlib"], "wheels": []},
            "openpyxl": wheels("openpyxl", "et_xmlfile"),
        },
    }
    (live / "settings.json").write_text(json.dumps(settings), encoding="utf-8")


def files_for_live_cells(site: Path) -> Iterator[Path]:
    """What a page's scripts fetch once a reader edits or runs a cell."""
    live = site / "_static" / "live"
    yield from (live / script.name for script in (ROOT / "book/static/live").glob("*.js"))
    yield from (live / "vendor" / _file_name(package) for package in EDITOR_PINS)
    settings = json.loads((live / "settings.json").read_text(encoding="utf-8"))
    for group in (settings["always"], *settings["onDemand"].values()):
        yield from (live / urlsplit(address).path for address in group["wheels"])
