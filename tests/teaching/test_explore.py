import itertools

import numpy as np
import pytest

from mateforage_lib.explore import Control, Explorer, Panel, Scene

X = np.linspace(0, 1, 50)


def slope(k, **options):
    if k < 0:
        raise ValueError("k must not be < 0")
    panel = Panel("x", "y", **options)
    panel.line(X, k * X)
    return Scene(panel, text=f"slope {k!r}")


def decode(tables, row):
    decimals, *steps = tables["arrays"][row]
    steps = np.array(steps, dtype=float)
    return np.where(np.isnan(steps), np.nan, np.nancumsum(steps)) / 10.0**decimals


def y_limits(tables):
    panels = [tables["panels"][frame["panels"][0]] for frame in tables["frames"]]
    return [tables["axes"][axes]["y"]["limits"] for axes, _ in panels]


def test_an_error_at_any_setting_is_raised_with_that_setting():
    with pytest.raises(ValueError, match="k must not") as caught:
        Explorer(slope, k=Control("k", [1, 2, -3]))
    assert "{'k': -3}" in caught.value.__notes__[0]


@pytest.mark.parametrize(("offset", "span"), [(0, 1), (1e6, 1e-3), (-5e-9, 1e-8), (0, 1e12)])
def test_rounding_moves_no_point_by_half_a_pixel(unpack, offset, span):
    y = offset + span * np.random.default_rng(1).random(X.size)
    y[7] = np.nan
    panel = Panel(reveal=True)
    panel.line(X, y)
    tables = unpack(Explorer(lambda: Scene(panel, text="a"))._view.packed)
    assert decode(tables, tables["marks"][0]["y"]) == pytest.approx(
        y, abs=span / 2000, rel=0, nan_ok=True
    )


def test_limits_hold_still_unless_given_or_fitted(unpack):
    def limits(**options):
        explorer = Explorer(lambda k: slope(k, **options), k=Control("k", [1, 10]))
        return y_limits(unpack(explorer._view.packed))

    assert limits() == [[0, 10.6], [0, 10.6]]
    assert limits(ylim=(-1, None)) == [[-1, 10.66], [-1, 10.66]]
    assert limits(ylim=(2, 3)) == [[2, 3], [2, 3]]
    assert limits(ylim="fit") == [[0, 1.06], [0, 10.6]]


def test_a_map_shared_by_many_scenes_is_stored_once_and_centred_on_zero(unpack):
    cells = np.random.default_rng(1).uniform(-1, 3, (50, 50))

    def draw(a, b):
        panel = Panel()
        panel.heatmap(X, X, cells, pick=("a", "b"))
        return Scene(panel, text=f"{a} {b}")

    packed = Explorer(draw, a=Control("a", X[:30]), b=Control("b", X[:30]))._view.packed
    assert len(packed) < 30_000
    assert unpack(packed)["axes"][0]["z"]["limits"] == [-cells.max(), cells.max()]


def test_a_map_is_sorted_with_its_axes(unpack):
    panel = Panel(xlog=True, reveal=True)
    panel.heatmap([100, 1], [5, 3], [[1, 2], [3, 4]])
    tables = unpack(Explorer(lambda: Scene(panel, text="a"))._view.packed)
    x, y, z = (decode(tables, tables["marks"][0][role]).tolist() for role in "xyz")
    assert (x, y, z) == ([-1, 1, 3], [2, 4, 6], [4, 3, 2, 1])


def test_too_much_data_is_refused(monkeypatch):
    monkeypatch.setattr("mateforage_lib._widgets.explorer._MAX_BYTES", 100)
    with pytest.raises(ValueError, match="fewer values"):
        Explorer(slope, k=Control("k", [1, 2]))


def test_controls_show_distinct_values_and_start_at_a_rounded_one():
    assert Control("a", [-0.5, 1.0001, 1.0002, 12000])._texts() == [
        "−0.5",
        "1.0001",
        "1.0002",
        "12,000",
    ]
    assert Control("a", np.logspace(0, 1, 3), start=3.16)._start == 1


def picking(k):
    panel = Panel()
    panel.heatmap([0, 1], [0, 1], np.eye(2), pick=("k", "missing"))
    return Scene(panel, text="a")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Control("a", [1]), "from 2 to"),
        (lambda: Control("a", itertools.count()), "from 2 to"),
        (lambda: Control("a", [1, 1.0]), "all differ"),
        (lambda: Control("a", [1, np.nan]), "finite"),
        (lambda: Control("a", [1, "two"]), "must hold numbers"),
        (lambda: Control("a", [1, 2], start=3), "must be one of 1, 2"),
        (lambda: Panel(xlim=(2, 1)), "low to high"),
        (lambda: Panel(ylog=True).line([1, 2], [0, 1]), "positive on a log axis"),
        (lambda: Panel().line([1, 2], [1, 2, 3]), "x has 2, y has 3"),
        (lambda: Panel().line([1, 2], [1, np.inf]), "y must be finite"),
        (lambda: Panel().points([1], [np.nan]), "NaN"),
        (lambda: Panel().points(1, 1, error=-1), "error must be"),
        (lambda: Panel().line(X, X, color="comit"), "color must be"),
        (lambda: Panel().bars(["a", "b"], [1, 2], notes=["one"]), "each of 2 bars"),
        (lambda: Panel().heatmap([1, 2, 3], [1, 2], np.ones((3, 2))), "must have shape"),
        (lambda: Scene(text="a"), "one to three"),
        (lambda: Scene(Panel(), text=""), "text must"),
        (lambda: Scene(Panel(), text="a", story=[(0, "b")]), "reveal=True"),
        (lambda: Explorer(lambda: slope(1)), "needs a control"),
        (lambda: Explorer(slope, k=[1, 2]), "k must be a Control"),
        (lambda: Explorer(lambda k: None, k=Control("k", [1, 2])), "must be a Scene"),
        (lambda: Explorer(picking, k=Control("k", [0, 1])), "got 'missing'"),
        (lambda: Explorer(slope, **dict.fromkeys("abc", Control("a", X))), "not 125,000"),
    ],
)
def test_bad_input_is_refused_by_name(make, message):
    with pytest.raises((ValueError, TypeError), match=message):
        make()


def test_a_typed_value_is_drawn_on_axes_that_hold_it(unpack):
    explorer = Explorer(slope, k=Control("k", [1, 2]))
    tables = unpack(explorer._answer({"indices": [0], "typed": {"k": 50.0}})["packed"])
    assert tables["frames"][0]["text"] == "slope 50"
    assert y_limits(tables) == [[0, 53]]


def test_a_negative_log_axis_takes_leaving_thresholds_as_they_are():
    panel = Panel("θℓ", "y", xlog="negative", xlim=(-100, -0.01))
    panel.line([-0.1, -10], [0, 1])
    assert panel._marks[0].x["x"].tolist() == [-1, 1]
    assert (panel._axes["x"].low, panel._axes["x"].high) == (-2, 2)
    with pytest.raises(ValueError, match="must be negative"):
        panel.line([-1, 1], [0, 1])
