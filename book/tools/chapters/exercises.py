"""Find a chapter's exercises, and the place where a student answers each."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from nbformat import NotebookNode

from .chapter import is_solution

HEADING = re.compile(r"^### Exercise (\d+\.\d+)\b", re.MULTILINE)
_CHECK = re.compile(r'teach\.check\(\s*"(\w+)",\s*(\w+)')


class Task(NamedTuple):
    number: str
    place: int  # The index of its starter cell, or of the solution that a written answer replaces.
    check: str = ""  # For a coding exercise, its name in mf.teach.check,
    function: str = ""  # and the name of the function that the student writes.


def find_tasks(notebook: NotebookNode) -> Iterator[Task]:
    unplaced: list[str] = []
    for index, cell in enumerate(notebook.cells):
        if unplaced and is_solution(cell):
            yield Task(unplaced.pop(), index)
        elif cell.cell_type == "markdown":
            unplaced = HEADING.findall(cell.source) or unplaced
        elif unplaced and (call := _CHECK.search(cell.source)):
            yield Task(unplaced.pop(), index, check=call[1], function=call[2])
