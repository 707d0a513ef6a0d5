"""Tie the numbers in a chapter's prose to its code, in both directions."""

import ast
import math
import re

from IPython.core.inputtransformer2 import TransformerManager
from nbformat import NotebookNode

from book.tools.chapters.chapter import LINK, Problem, alt_text, numbered_cells
from tests.book.house_rules.format_rules import CODE

_NUMBER = re.compile(
    r"(?:(?<![\w)\]}%])-)?(?<![\d.])\d+(?:,\d{3}(?!\d))*(?:\.\d+)?(?:e[-+]?\d+)?%?"
)
_LABEL = re.compile(
    r"\b(?:figure|explorer|exercise|question|section|table|equation|python|cc by)s?\s+\d+\.\d+"
    r"(?:(?:,\s+|,?\s+(?:and|or|to)\s+|–)\d+\.\d+)*"
    r"|arxiv:\s?\d+\.\d+|\\tag\{[^}]*\}|https?://\S+|\d+(?:\.\d+){2,}",
    re.IGNORECASE,
)


def _numbers(text: str) -> list[str]:
    """The numbers in some text, spelled alike whether they were typed as prose or as maths."""
    text = text.replace("−", "-").replace("{,}", ",")
    text = re.sub(r"(?:\\,|[ \u00a0\u202f])?\\?%", "%", text)
    return _NUMBER.findall(text)


def _prose(cell: NotebookNode) -> str:
    text = cell.source if cell.cell_type == "markdown" else alt_text(cell.metadata)
    return _LABEL.sub(" ", LINK.sub(r"\1", CODE.sub(" ", text)))


def _syntax(cell: NotebookNode) -> list[ast.AST]:
    if cell.cell_type != "code":
        return []
    try:
        return list(ast.walk(ast.parse(TransformerManager().transform_cell(cell.source))))
    except SyntaxError:
        return []  # Running the cell reports this, and better.


def _is_input(number: str, literals: list[float]) -> bool:
    value = abs(float(number.rstrip("%").replace(",", "")))
    if number.endswith("%"):
        value /= 100
    return any(math.isclose(value, literal) for literal in literals)


def _is_bare(value: ast.AST) -> bool:
    """Whether no change to the chapter or the library could change this value."""
    return not any(isinstance(node, ast.Name) for node in ast.walk(value))


def untied_numbers(notebook: NotebookNode) -> list[Problem]:
    """Quoted texts that the prose lacks, and numbers in the prose that no code backs."""
    problems = []
    in_prose: list[tuple[int, str]] = []
    quotes: list[tuple[int, str]] = []
    literals: list[float] = []
    for line, cell in numbered_cells(notebook):
        in_prose += [(line, number) for number in _numbers(_prose(cell))]
        for node in _syntax(cell):
            match node:
                case ast.Call(func=ast.Name("quoted"), args=[_, value]) if _is_bare(value):
                    problems.append(Problem(line, "quoted() needs a result, not bare arithmetic"))
                case ast.Call(func=ast.Name("quoted"), args=[ast.Constant(str(text)), *_]):
                    quotes += [(line, number) for number in _numbers(text)]
                case ast.Call(func=ast.Name("quoted")):
                    problems.append(Problem(line, "quoted() needs its text written out in place"))
                case ast.Constant(int(value) | float(value)):
                    literals.append(value)

    written = {number for _, number in in_prose}
    problems += [
        Problem(line, f"{number} is quoted, but the prose does not say it")
        for line, number in quotes
        if number not in written
    ]
    quoted = {number for _, number in quotes}
    problems += [
        Problem(line, f"the prose says {number}, which is neither quoted nor an input in the code")
        for line, number in dict.fromkeys(in_prose)
        if ("." in number or "%" in number)
        and number not in quoted
        and not _is_input(number, literals)
    ]
    return problems
