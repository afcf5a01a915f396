"""Journeys run in Debian's Chromium against a live server in the test's own process."""

import os
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tools.browsing import DESKTOP, EXECUTABLE, PHONE, launch, new_page


def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="package")
def chromium():
    if not EXECUTABLE:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on the PATH")
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # Playwright keeps an event loop in this thread
        expect.set_options(timeout=30_000)  # a busy machine takes longer than the usual 5 s to draw a chart
        yield launch(playwright)


@pytest.fixture
def visit(live_server, transactional_db, chromium):
    """`visit(path, user=None, phone=False)` opens a page in a browser of its own, signed in as `user`.

    A script error or a blocked resource on any page fails the test.
    """
    contexts, faults = [], []

    def open_page(path, user=None, *, phone=False):
        page = new_page(chromium, live_server.url, user, PHONE if phone else DESKTOP)
        contexts.append(page.context)
        page.on("dialog", lambda dialog: dialog.accept())
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        page.goto(path)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not faults
