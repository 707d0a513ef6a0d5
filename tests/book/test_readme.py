"""The front door: its example prints what it says, and publishing waits for its tests."""

import doctest

import yaml

from book.tools.project import ROOT


def test_the_example_prints_what_the_readme_shows():
    result = doctest.testfile(str(ROOT / "README.md"), module_relative=False, encoding="utf-8")
    assert result.attempted and not result.failed


def test_nothing_is_published_unless_the_tests_pass():
    workflow = yaml.safe_load((ROOT / ".github/workflows/pages.yml").read_text(encoding="utf-8"))
    build = workflow["jobs"].pop("build")
    assert {"run": "python run.py test"} in build["steps"]
    assert all(job["needs"] == "build" and "if" not in job for job in workflow["jobs"].values())
