"""Give each of our chapters its own number, in whatever book it finds itself.

Its figures, exercises and downloads all carry that number, and other chapters cite them by it.
"""

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.environment.collectors.toctree import TocTreeCollector

from ..project import OWN_PAGES, chapter_number

Number = tuple[int, ...]  # Section 4.2 is (4, 2), and a heading without a number is ().


def number_chapters(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Run after Sphinx has counted the pages that _toc.yml asks it to number, if there are any."""
    counted = {page: numbers.get("", ()) for page, numbers in env.toc_secnumbers.items()}
    ours = {page: number for page in env.found_docs if (number := chapter_number(page))}

    # Other people's chapters are numbered on from our last, so that no number names two things.
    new_number = {counted[page][0]: ours[page] for page in ours if len(counted.get(page, ())) == 1}
    others = sorted({number[0] for number in counted.values() if number} - new_number.keys())
    last = max(chapter_number(page) or 0 for page in OWN_PAGES)
    new_number |= {old: new for new, old in enumerate(others, start=last + 1)}

    for page, old in counted.items():
        if old and page not in ours:
            _renumber(env, page, old, (new_number[old[0]], *old[1:]))
    for page, number in ours.items():
        _renumber(env, page, counted.get(page, ()), (number,))
    return TocTreeCollector().assign_figure_numbers(env)


def _renumber(env: BuildEnvironment, page: str, old: Number, new: Number) -> None:
    """Change the number of a page, and so the start of its sections' numbers, everywhere."""
    counted, numbers = env.toc_secnumbers.get(page, {}), {}
    for link in env.tocs[page].findall(nodes.reference):
        anchor = link["anchorname"]  # That of the page's title is "".
        number = counted.get(anchor, ())
        if number or not anchor:
            number = new + number[len(old) :]
        link["secnumber"] = numbers[anchor] = number
    env.toc_secnumbers[page] = numbers
    env.titles[page]["secnumber"] = new
