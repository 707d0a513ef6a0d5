"""Fetching Pyodide, from a server of our own that holds the official files."""

import pytest

from book.tools.browser.runtime import fetch
from book.tools.browser.server import serve
from book.tools.project import BuildError

pytestmark = pytest.mark.thorough


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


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
