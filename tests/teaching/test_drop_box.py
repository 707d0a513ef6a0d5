"""The Python behind the drop box. tests/site/test_own_files.py drives it in a browser."""

import base64
import io
import json
import sys
import warnings

import IPython.display
import pytest
from matplotlib import pyplot

import mateforage_lib as mf
from book.live.kernel import Kernel
from mateforage_lib._widgets.drop_box import drop_box

FILE = b"visit,time,event\na,0,start\na,1,signal\na,3,leave\n"


def give(ask, **files):
    for name, content in files.items():
        for at in range(0, len(content), 10):
            ask({"id": 0, "part": base64.b64encode(content[at : at + 10]).decode(), "of": name})
    ask({"id": 0, "keep": [[name, f"{name}.csv"] for name in files]})
    return ask({"id": 0, "show": True})


def text_of(reply):
    return "".join(output.get("text", "") for output in reply["outputs"])


def test_files_arrive_whole_and_outlast_the_box_until_cleared():
    def show(files):
        print([(file.name, file.read()) for file in files])

    expected = f"{[('full.csv', FILE), ('empty.csv', b'')]}\n"
    assert text_of(give(drop_box(show)._answer, full=FILE, empty=b"")) == expected
    assert text_of(drop_box(show)._answer({"id": 0, "show": True})) == expected
    assert drop_box(print)._answer({"id": 0})["names"] == []
    assert drop_box(show)._answer({"id": 0, "keep": []})["names"] == []


@pytest.mark.parametrize(
    ("error", "text"), [(ValueError("Row 3."), "Row 3."), (TypeError("No."), "TypeError: No.")]
)
def test_an_error_follows_what_was_printed_and_leaves_no_figure_open(error, text):
    def show(files):
        print("Before", end="")
        pyplot.figure()
        raise error

    before = pyplot.get_fignums()
    outputs = give(drop_box(show)._answer, a=FILE)["outputs"]
    assert outputs == [{"kind": "text", "text": "Before"}, {"kind": "error", "text": text}]
    assert pyplot.get_fignums() == before


def test_a_warning_appears_every_time():
    box = drop_box(mf.observed.read)
    with warnings.catch_warnings():
        warnings.simplefilter("default")
        for _ in range(2):
            assert text_of(give(box._answer, a=FILE, b=FILE)).startswith("Warning: b.csv repeats")


def test_on_a_page_the_output_goes_to_the_box_and_a_missing_package_is_named(monkeypatch):
    source = """from mateforage_lib._widgets.drop_box import drop_box
from IPython.display import display
import mateforage_lib as mf
def show(files):
    display(mf.observed.read(files))
    import no_such_package
drop_box(show)"""
    events = []
    kernel = Kernel(events.append, loadable=["no_such_package"])
    monkeypatch.setattr(IPython.display, "clear_output", IPython.display.clear_output)
    monkeypatch.setattr(IPython.display, "display", IPython.display.display)  # To be put back.
    kernel.adopt("anywidget")
    assert kernel.run(json.dumps([[source]]), 0) == '{"result": true}'
    events.clear()

    def ask(message):
        return json.loads(kernel.answer(0, json.dumps(message)))

    reply = give(ask, a=FILE)["result"]
    assert [output["kind"] for output in reply["outputs"]] == ["html", "error"]
    monkeypatch.setattr(sys, "meta_path", [*sys.meta_path, kernel])
    assert give(ask, a=FILE) == {"missing": "no_such_package"} and events == []


def test_a_carriage_return_rewrites_its_line():
    box = drop_box(lambda files: print("working\rdone   ", end=""))
    assert text_of(give(box._answer, a=FILE)).strip() == "done"


def test_the_box_asks_only_when_read_needs_help_and_forgets_with_new_files():
    ask, foreign = drop_box(mf.observed.read)._answer, b"Time,Behavior\n0,In\n1,Bow\n3,Out\n"
    assert give(ask, a=FILE)["questions"] is None
    reply = give(ask, a=foreign)
    questions = reply["questions"]
    assert text_of(reply).startswith("One more step: say above what each behaviour in a.csv means")
    assert "row 3: 'singal'" in text_of(give(ask, a=FILE.replace(b"signal", b"singal")))
    give(ask, a=foreign)
    assert (questions["behaviours"], questions["call"]) == (["Bow", "In", "Out"], "")
    answers = {"start": ["In"], "signal": ["Bow"], "leave": ["Out"]}
    for message in ({"answers": answers}, {}):
        reply = ask({"id": 0, "show": True, **message})
        assert text_of(reply).startswith("Visits(outcome: 1: 1 leave")
        assert reply["questions"]["call"].endswith("signal=['Bow'], leave=['Out'])")
    with pytest.raises(ValueError, match="not one of our events"):
        mf.observed.read(io.BytesIO(foreign))  # The answers do not leak out of the box.
    assert give(ask, a=FILE)["questions"] is None


def test_code_that_names_its_own_behaviours_gets_no_form():
    box = drop_box(lambda files: mf.observed.read(files, start="In", signal="Bow"))
    assert give(box._answer, a=FILE)["questions"] is None


def test_show_must_be_a_function():
    with pytest.raises(TypeError, match="show must be a function"):
        drop_box("events.csv")
