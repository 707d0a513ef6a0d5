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
        "viewport": {"width": 375, "height": 740},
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


@pytest.fixture
def new_page(browser_path):
    # One Playwright for each test: while it is open, no other event loop can run in this thread.
    with chromium() as browser:
        yield lambda screen="desktop": browser.new_page(reduced_motion="reduce", **SCREENS[screen])


@pytest.fixture(scope="session")
def live_address(site, runtime):
    with serve(site, runtime) as url:
        yield url


@pytest.fixture(scope="module")
def axe(site, browser_path):
    return npm_files("axe-core", ("axe.min.js",))["axe.min.js"].decode()
