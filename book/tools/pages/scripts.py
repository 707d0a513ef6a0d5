"""Serve the maths and widget scripts with the book, so that reading needs no other host."""

import shutil
from importlib.resources import files
from pathlib import Path, PurePosixPath

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx_thebe import init_thebe_core

from ..packages import npm_files

# In _static. A page with widgets loads the first three in this order, and they fetch the last.
WIDGET_SCRIPTS = ["vendor/requirejs/require.js", "widgets.js", "vendor/widgets/embed-amd.js"]
ANYWIDGET_SCRIPT = "vendor/anywidget.js"
_FONTS = (".woff", ".woff2", ".ttf")
_VENDORED = {
    "mathjax": ("mathjax", ("es5/tex-svg-full.js", "LICENSE")),
    "requirejs": ("requirejs", ("require.js",)),
    "@jupyter-widgets/html-manager": ("widgets", ("dist/embed-amd.js", "LICENSE", *_FONTS)),
}


def use_local_scripts(app: Sphinx, config: Config) -> None:
    config.mathjax_path = "vendor/mathjax/tex-svg-full.js"
    # The menu's options would load further scripts.
    config.mathjax3_config = {"options": {"enableMenu": False}, "svg": {"scale": 0.95}}
    config.nb_ipywidgets_js = {script: {"defer": "defer"} for script in WIDGET_SCRIPTS}


def install_scripts(site: Path) -> None:
    vendor = site / "_static" / "vendor"
    for package, (folder, endings) in _VENDORED.items():
        (vendor / folder).mkdir(parents=True, exist_ok=True)
        for path, content in npm_files(package, endings).items():
            (vendor / folder / PurePosixPath(path).name).write_bytes(content)
    shutil.copyfile(str(files("mateforage_lib._widgets") / "dom.js"), site / "_static" / "dom.js")
    anywidget = files("anywidget") / "nbextension" / "index.js"
    shutil.copyfile(str(anywidget), site / "_static" / ANYWIDGET_SCRIPT)


def leave_thebe_out(app: Sphinx, config: Config) -> None:
    """Jupyter Book sets Thebe up even when it is off, which writes a CDN's address into pages."""
    if config.html_theme_options.get("launch_buttons", {}).get("thebe"):
        return
    for listener in list(app.events.listeners["env-before-read-docs"]):
        if listener.handler is init_thebe_core:
            app.disconnect(listener.id)
