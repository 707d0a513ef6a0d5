"""Read from a cell's code which names it may use and bind, without running it.

Every doubt is settled the same way: the name counts as used.
"""

import ast
import copy
import dis
import re
import warnings
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from types import CodeType

_USING = {"LOAD_NAME", "LOAD_GLOBAL", "LOAD_FROM_DICT_OR_GLOBALS", "DELETE_NAME", "DELETE_GLOBAL"}
_BINDING = {"STORE_NAME", "STORE_GLOBAL"}
# Code that holds one of these words can reach a name without spelling it out.
_INDIRECT = re.compile(
    r"\b((eval|exec|globals|locals|vars|dir)\b(?!\s*=[^=])|__globals__|f_globals|f_locals)"
)
# What broken code seems to define.
_DEFINITION = re.compile(r"^(?:(?:def|class) \w+|[\w, ]+(?==))", re.MULTILINE)


@dataclass
class Names:
    uses: set[str] = field(default_factory=set)  # Names that may come from another cell.
    binds: set[str] = field(default_factory=set)  # In any way but a plain import.
    imports: list[tuple[str, str]] = field(default_factory=list)  # A name, and its statement.
    may_use_any: bool = False

    def imports_of(self, names: Collection[str]) -> str:
        """The cell cut down to the imports that give it these names."""
        return "\n".join(statement for name, statement in self.imports if name in {*names, "*"})


@lru_cache(maxsize=256)
def read(source: str) -> Names:
    try:
        with warnings.catch_warnings(action="ignore"):  # They are given when the cell runs.
            statements = [(each, _compiled(each)) for each in ast.parse(source).body]
    except (SyntaxError, ValueError, RecursionError):
        return Names(binds=set(re.findall(r"\w+", " ".join(_DEFINITION.findall(source)))))

    names = Names(may_use_any=bool(_INDIRECT.search(source)))
    surely_bound: set[str] = set()
    for statement, code in statements:
        bound = set(_operands(code, _BINDING))
        names.uses |= set(_operands(code, _USING)) - surely_bound
        if isinstance(statement, ast.Import | ast.ImportFrom):
            names.imports += _single_imports(statement)
        else:
            names.binds |= bound
        surely_bound |= _always_binds(statement)
    return names


def _compiled(statement: ast.stmt) -> CodeType:
    return compile(ast.Module([statement], []), "cell", "exec")


def _operands(code: CodeType, operations: set[str]) -> Iterator[str]:
    """The names that these operations act on, in some code and in the functions inside it."""
    for instruction in dis.get_instructions(code):
        if instruction.opname in operations:
            yield instruction.argval
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _operands(constant, operations)


def _always_binds(statement: ast.stmt) -> set[str]:
    """Imports are left out: ``import a.b`` here does not replace an earlier ``import a.c``."""
    match statement:
        case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
            return {name}
        case ast.Assign(targets=[ast.Name(name)]):
            return {name}
        case ast.Assign(targets=[ast.Tuple(parts)]):
            return {part.id for part in parts if isinstance(part, ast.Name)}
    return set()


def _single_imports(statement: ast.Import | ast.ImportFrom) -> Iterator[tuple[str, str]]:
    for alias in statement.names:
        name = alias.asname or alias.name.partition(".")[0]
        single = copy.copy(statement)
        single.names = [alias]
        yield name, ast.unparse(single)
