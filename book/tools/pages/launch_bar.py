"""The button and the menu under a chapter's title."""

import base64
from pathlib import Path

from docutils import nodes

from ..exports.address import Address
from ..exports.notebooks import has_solutions, notebook_name
from ..exports.wheel import WHEEL
from ..project import chapter_number


def wrap_downloads(site: Path) -> None:
    """A page opened from disk can neither fetch nor download its neighbours, but can run them."""
    folder = site / "_static" / "from-disk"
    folder.mkdir(exist_ok=True)
    for file in (site / "downloads").iterdir():
        content = base64.b64encode(file.read_bytes()).decode()
        (folder / f"{file.name}.js").write_text(f'saveFile("{file.name}", "{content}");\n')


def add_launch_bar(tree: nodes.document, source: Path, address: Address | None, lite: bool) -> None:
    full = notebook_name(source.stem)
    student = notebook_name(source.stem, student=has_solutions(source))
    downloads = {"Student notebook": student, "Notebook with solutions": full}
    downloads = (downloads if student != full else {"Notebook": full}) | {"Library": WHEEL}
    links = [
        f'<a class="mf-mine" href="../downloads/{student}" download>Notebook with my edits</a>',
        *(f'<a href="../downloads/{f}" download>{label}</a>' for label, f in downloads.items()),
    ]
    links += [
        '<button type="button" class="mf-save-work">Save all my work</button>',
        '<button type="button" class="mf-load-work">Load saved work</button>',
        '<input type="file" accept=".json,application/json" hidden>',
    ]
    if lite:
        in_lite = f"../lite/lab/index.html?path={student}"
        links.append(f'<a class="mf-lite" href="{in_lite}">Open in JupyterLite</a>')
    if address:
        links.append(f'<a href="{address.colab(full)}">Open in Colab</a>')
        links.append(f'<a href="{address.binder(full)}">Open in Binder</a>')
    present = '<button type="button" class="mf-start-slides">Present</button>'
    bar = (
        '<nav class="mf-launch" aria-label="Run or download this page">'
        '<button type="button" class="mf-run mf-primary">Run all cells</button>'
        f"{present if chapter_number(f'notebooks/{source.stem}') else ''}"
        f"<details><summary>Download or open</summary><div>{''.join(links)}</div></details></nav>"
    )
    if title := tree.next_node(nodes.title):
        title.parent.insert(title.parent.index(title) + 1, nodes.raw("", bar, format="html"))
