from contextlib import ExitStack

import pytest

from book.tools.browser.chromium import chromium, find_browser
from book.tools.browser.runtime import find_runtime
from book.tools.browser.server import serve
from book.tools.packages import npm_files
from book.tools.project import BuildError
from book.tools.site import page_titles

SCREENS = {
    "desktop": {"viewport": {"width": 1280, "height": 900}},
    "phone": {
        "viewport": {"width": 360, "height": 740},
        "color_scheme": "dark",
        "has_touch": True,
        "is_mobile": True,
    },
}


def needed(config, find, *arguments):
    try:
        return find(*arguments)
    except BuildError as error:
        reason = str(error)
    stop = pytest.fail if config.getoption("require_all") else pytest.skip
    return stop(reason)


@pytest.fixture(scope="session")
def site(pytestconfig):
    folder = pytestconfig.getoption("site").resolve()
    needed(pytestconfig, page_titles, folder)
    return folder


@pytest.fixture(scope="session")
def runtime(pytestconfig):
    return needed(pytestconfig, find_runtime)


@pytest.fixture(scope="session")
def browser_path(pytestconfig):
    return needed(pytestconfig, find_browser)


@pytest.fixture(scope="session")
def address(site):
    with serve(site) as url:
        yield url


@pytest.fixture(scope="module")
def browser(browser_path):
    # Not for the whole session: while Playwright is open, no other event loop can run here.
    with chromium() as opened:
        yield opened


@pytest.fixture
def new_context(browser):
    with ExitStack() as contexts:

        def opened(screen="desktop", **options):
            context = browser.new_context(reduced_motion="reduce", **SCREENS[screen], **options)
            return contexts.enter_context(context)

        yield opened


@pytest.fixture
def new_page(new_context):
    return lambda screen="desktop": new_context(screen).new_page()


@pytest.fixture(scope="session")
def live_address(site, runtime):
    with serve(site, runtime) as url:
        yield url


@pytest.fixture(scope="module")
def axe(site, browser_path):
    return npm_files("axe-core", ("axe.min.js",))["axe.min.js"].decode()
