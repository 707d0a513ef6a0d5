"""Every public function and class teaches, and its example prints what it says."""

import doctest
import inspect
import re

import matplotlib
import pytest
from matplotlib import pyplot

import mateforage_lib as mf

matplotlib.use("Agg")


def public(prefix="mf", module=mf):
    for name in module.__all__:
        thing = getattr(module, name)
        if inspect.ismodule(thing):
            yield from public(f"{prefix}.{name}", thing)
        elif callable(thing):
            yield f"{prefix}.{name}", thing


PUBLIC = dict(public())


def section(text, heading):
    """Return the names that a NumPy-style section lists, or None if there is no such section."""
    found = re.search(rf"^{heading}\n-+\n(.*?)(?=^\w+\n-+\n|\Z)", text, re.MULTILINE | re.DOTALL)
    return found and re.findall(r"\w+", " ".join(re.findall(r"^\S[^:\n]*", found[1], re.MULTILINE)))


@pytest.mark.parametrize("name", ["mf", *PUBLIC])
def test_the_example_prints_what_it_says(name):
    text = inspect.getdoc(PUBLIC.get(name, mf))
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    with matplotlib.rc_context():
        result = doctest.DocTestRunner(verbose=False).run(example)
    pyplot.close("all")
    assert result.attempted and not result.failed


@pytest.mark.parametrize("name", PUBLIC)
def test_the_docstring_names_its_chapter_its_parameters_and_its_result(name):
    thing = PUBLIC[name]
    text = inspect.getdoc(thing)
    assert re.search(r"Chapter \d+", text)
    if inspect.isfunction(thing):
        signature = inspect.signature(thing)
        assert (section(text, "Parameters") or []) == list(signature.parameters)
        assert section(text, "Returns") or signature.return_annotation is None
    elif listed := section(text, "Parameters"):
        assert sorted(listed) == sorted(inspect.signature(thing).parameters)
    else:
        assert section(text, "Attributes") or issubclass(thing, dict)
