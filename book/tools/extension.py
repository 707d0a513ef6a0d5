"""The Sphinx extension: it calls the other modules at the right moments of a build."""

import json
import os
import shutil
import time
from collections.abc import Iterable
from functools import cached_property
from multiprocessing.pool import ThreadPool
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from sphinx.util import logging

from .chapters import chapter
from .chapters.execution import execute, prepare_kernels
from .chapters.quoted_numbers import untied_numbers
from .chapters.references import Reference, load_references
from .exports.address import find_address
from .exports.lite import build_lite
from .exports.notebooks import Exporter
from .exports.wheel import LATEST_WHEEL, build_wheel
from .pages import citations, layout, scripts
from .pages.completeness import missing_parts
from .pages.glossary import install_glossary
from .pages.launch_bar import add_launch_bar, wrap_downloads
from .pages.live_cells import install_live_cells
from .pages.mentions import find_targets, link_mentions
from .project import BIBLIOGRAPHY, CONTENTS, REFERENCES_PAGE, is_notebook, page_names
from .site import announce

_LOGGER = logging.getLogger(__name__)


def read_page(text: str) -> NotebookNode:
    """MyST-NB's reader. It is handed a chapter that has run as JSON, and other pages as text."""
    return nbformat.reads(text, as_version=4) if text.startswith("{") else chapter.parse(text)


class _Build:
    def __init__(self, app: Sphinx) -> None:
        self.app = app
        self.root = Path(app.srcdir)
        self.address = find_address()
        self.executed: dict[str, NotebookNode] = {}

    @cached_property
    def references(self) -> dict[str, Reference]:
        return load_references(self.root / BIBLIOGRAPHY)

    @cached_property
    def targets(self) -> dict[str, str]:
        return find_targets(self.root)

    def source(self, page: str) -> Path:
        return self.root / f"{page}.md"

    def report(self, page: str, problems: Iterable[chapter.Problem]) -> None:
        """Fail the build, with or without -W, but go on to find the other problems."""
        for line, message in problems:
            _LOGGER.warning("%s", message, location=f"{self.source(page)}:{line}")
            self.app.statuscode = 1

    def configure(self, app: Sphinx, config: Config) -> None:
        config.nb_custom_formats = {".md": f"{__name__}.read_page"}
        if self.address:
            config.html_theme_options["repository_url"] = self.address.repository
            config.html_theme_options["use_repository_button"] = True

    def outdated(self, app: Sphinx, env: BuildEnvironment, *changes: set[str]) -> list[str]:
        """Every page, since Sphinx cannot see a change in the library."""
        return sorted(env.found_docs)

    def run_chapters(self, app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
        def run(page: str) -> tuple[str, list[chapter.Problem], float]:
            start = time.perf_counter()
            notebook = self.executed[page]
            problems = untied_numbers(notebook)
            problems += execute(notebook, self.root / "notebooks", app.config.nb_execution_timeout)
            return page, problems, time.perf_counter() - start

        (Path(app.outdir) / CONTENTS).unlink(missing_ok=True)
        for page in filter(is_notebook, pages):
            notebook = chapter.parse(self.source(page).read_text(encoding="utf-8"))
            if any(cell.cell_type == "code" for cell in notebook.cells):
                self.executed[page] = notebook
        prepare_kernels()
        announce(f"Running {len(self.executed)} notebooks")
        with ThreadPool(min(2, os.cpu_count() or 1)) as pool:
            finished = pool.imap_unordered(run, self.executed)
            for count, (page, problems, seconds) in enumerate(finished, start=1):
                announce(f"  {count:2} of {len(self.executed)}: {page}, {seconds:.0f} s")
                self.report(page, problems)
        announce("Writing the pages")

    def substitute_source(self, app: Sphinx, page: str, source: list[str]) -> None:
        if page in self.executed:
            layout.drop_stand_ins(self.executed[page])
            layout.fold_solutions(self.executed[page])
            source[0] = json.dumps(self.executed[page])
        elif page == REFERENCES_PAGE:
            source[0] = citations.insert_reference_list(source[0], self.references)

    def lay_out(self, app: Sphinx, tree: nodes.document) -> None:
        page = app.env.docname
        layout.make_boxes(tree)
        self.report(page, citations.link_citations(tree, page, self.references))
        if page in self.executed:
            layout.number_cells(tree)
            self.report(page, layout.make_figures(tree))
            layout.fold_code(tree)
            add_launch_bar(tree, self.source(page), self.address, app.config.book_lite)
        self.report(page, link_mentions(tree, page, self.targets))

    def finish(self, app: Sphinx, error: Exception | None) -> None:
        if error or app.builder.format != "html":
            return
        site = Path(app.outdir)
        sources = [self.source(page) for page in self.executed]
        announce("Adding the scripts, the downloads and the library for the browser")
        scripts.install_scripts(site)
        install_glossary(site)
        Exporter(self.references, self.address).write(sources, site / "downloads")
        wheel = build_wheel(site / "downloads")
        install_live_cells(site, wheel)
        wrap_downloads(site)
        shutil.copyfile(wheel, site / LATEST_WHEEL)
        if self.address:
            # Binder must have the widgets' front ends before Jupyter starts. The dot marks a
            # local file, which stops it from reusing a library installed for older notebooks.
            (site / "downloads" / "requirements.txt").write_text(f"./{wheel.name}\n")
            (site / "downloads" / "runtime.txt").write_text("python-3.12\n")
        if app.config.book_lite:
            announce("Building JupyterLite")
            exporter = Exporter(self.references, self.address, "browser")
            build_lite(site / "lite", sources, exporter, wheel)
        for page in sorted(app.env.found_docs):
            self.report(page, (chapter.Problem(1, lack) for lack in missing_parts(site, page)))
        if app.statuscode == 0:
            (site / CONTENTS).write_text(json.dumps(self._titles(app.env)), encoding="utf-8")

    def _titles(self, env: BuildEnvironment) -> dict[str, str]:
        titles = {}
        for page in page_names(self.root):
            number = env.toc_secnumbers.get(page, {}).get("")
            titles[page] = (f"{number[0]}. " if number else "") + env.titles[page].astext()
        return titles


def setup(app: Sphinx) -> dict[str, Any]:
    build = _Build(app)
    app.add_config_value("book_lite", True, "html")
    app.connect("config-inited", build.configure)
    app.connect("config-inited", scripts.use_local_scripts)
    app.connect("config-inited", scripts.leave_thebe_out)
    app.connect("env-get-outdated", build.outdated)
    app.connect("env-before-read-docs", build.run_chapters)
    app.connect("source-read", build.substitute_source)
    app.connect("doctree-read", build.lay_out, priority=400)
    app.connect("build-finished", build.finish)
    return {"parallel_read_safe": False}
