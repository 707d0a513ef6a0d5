"""Every exercise in the book, held to the same standard."""

import re

import pytest

import mateforage_lib as mf
from book.tools.project import notebook_paths
from mateforage_lib._classroom.exercises import registry

NAMES = sorted(registry())


def test_each_reference_is_held_to_a_solution_that_a_chapter_writes_out():
    """nbval runs those solutions, and strict=True makes a disagreement fail."""
    text = "".join(path.read_text(encoding="utf-8") for path in notebook_paths())
    checked = dict(re.findall(r'teach\.check\("(\w+)", (\w+), strict=True\)', text))
    assert sorted(checked) == NAMES
    assert all(f"\ndef {function}(" in text for function in checked.values())


@pytest.mark.parametrize("name", NAMES)
def test_each_typical_mistake_is_rejected_with_its_own_hint(name):
    exercise = registry()[name]
    assert exercise.mistakes, "an exercise needs at least one typical mistake"
    hints = [exercise.hint, *(mistake.hint for mistake in exercise.mistakes)]
    assert all(hints) and len(set(hints)) == len(hints)
    for mistake in exercise.mistakes:
        with pytest.raises(AssertionError) as verdict:
            mf.teach.check(name, mistake.function, strict=True)
        assert str(verdict.value).endswith(f"Hint: {mistake.hint}")


@pytest.mark.parametrize("name", NAMES)
def test_an_untouched_starter_gets_a_nudge(name, capsys):
    mf.teach.check(name, lambda *args, **kwargs: None)
    assert capsys.readouterr().out.startswith("Nothing to check yet")
