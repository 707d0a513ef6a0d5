"""Fetching Pyodide, from a server of our own that holds the official files."""

import pytest

from book.tools.browser import lite_session
from book.tools.browser.runtime import fetch
from book.tools.browser.server import serve
from book.tools.project import BuildError
from tests.site.test_lab import move_the_plain_slider

pytestmark = pytest.mark.thorough


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


def test_what_is_fetched_is_enough_to_run_a_chapter(site, runtime, new_page, tmp_path):
    with serve(runtime) as host:
        fetch(host, tmp_path / "fetched")
    with serve(site, tmp_path / "fetched") as address:
        page = new_page()
        page.goto(f"{address}lite/lab/index.html?path=01_foraging_student.ipynb")
        assert lite_session.run_all_cells(page).problems == []
        move_the_plain_slider(page)


@pytest.mark.parametrize(("content", "complaint"), [(None, "Could not fetch"), (b"PK", "damaged")])
def test_a_lost_or_damaged_file_is_named(runtime, tmp_path, content, complaint):
    for file in runtime.iterdir():
        if not file.name.startswith("scipy-"):
            (tmp_path / file.name).symlink_to(file)
        elif content:
            (tmp_path / file.name).write_bytes(content)
    with serve(tmp_path) as host, pytest.raises(BuildError, match=complaint) as refusal:
        fetch(host, tmp_path / "fetched")
    assert "scipy-" in str(refusal.value)
