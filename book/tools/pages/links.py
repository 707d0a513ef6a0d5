"""Resolve the links that Sphinx cannot: citations, and links to pages that this book leaves out."""

import posixpath
from collections.abc import Collection, Iterator

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.util.osutil import relative_uri

from ..chapters.chapter import Problem
from ..chapters.references import Reference
from ..project import BIBLIOGRAPHY, GLOSSARY_PAGE, REFERENCES_PAGE

_LIST_MARKER = "<!-- The build lists references.bib here. -->"


def insert_reference_list(page_source: str, references: dict[str, Reference]) -> str:
    entries = (
        f'<span class="mf-reference" id="{key}"></span>{reference.markdown}'
        for key, reference in references.items()
    )
    return page_source.replace(_LIST_MARKER, "\n\n".join(entries))


def link_citations(
    tree: nodes.document, page: str, references: dict[str, Reference]
) -> Iterator[Problem]:
    for link in list(tree.findall(pending_xref)):
        key = link.get("reftargetid")
        if link["reftarget"] != REFERENCES_PAGE or not key:
            continue
        if key not in references:
            yield Problem(link.line or 1, f"{BIBLIOGRAPHY} has no entry {key!r}")
            link.replace_self(link.children)
            continue
        target = relative_uri(f"{page}.html", f"{REFERENCES_PAGE}.html")
        attributes = {"refuri": f"{target}#{key}", "reftitle": references[key].text}
        link.replace_self(nodes.reference("", "", *link.children, internal=True, **attributes))


def unlink_left_out(tree: nodes.document, page: str, left_out: Collection[str]) -> None:
    """Keep the words of each such link. A defined word or a citation reads well as it is."""
    for link in list(tree.findall(pending_xref)):
        target = link["reftarget"]
        if link["refdomain"] is None:  # MyST found no file, so this is still the path as written.
            path = posixpath.join(posixpath.dirname(page), target.partition("#")[0])
            target = posixpath.normpath(path).removesuffix(".md")
        if target in left_out:
            classes = [] if target in (GLOSSARY_PAGE, REFERENCES_PAGE) else ["mf-left-out"]
            link.replace_self(nodes.inline("", "", *link[0].children, classes=classes))
