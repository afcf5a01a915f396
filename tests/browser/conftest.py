"""Journeys run in Debian's Chromium against a live server in the test's own process."""

import os
import shutil
from pathlib import Path

import pytest
from django.conf import settings
from django.test import Client
from playwright.sync_api import sync_playwright

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-gpu"]


def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="package")
def chromium():
    executable = os.environ.get("KASERISK_CHROMIUM") or shutil.which("chromium")
    if not executable:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on the PATH")
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # Playwright keeps an event loop in this thread
        yield playwright.chromium.launch(executable_path=executable, args=QUIET)


@pytest.fixture
def visit(live_server, transactional_db, chromium):
    """`visit(path, user=None, phone=False)` opens a page in a browser of its own, signed in as `user`.

    A script error or a blocked resource on any page fails the test.
    """
    contexts, faults = [], []

    def open_page(path, user=None, *, phone=False):
        size = {"width": 390, "height": 800} if phone else {"width": 1360, "height": 860}
        context = chromium.new_context(base_url=live_server.url, viewport=size)
        context.set_default_timeout(30_000)
        contexts.append(context)
        if user:
            client = Client()
            client.force_login(user)
            name = settings.SESSION_COOKIE_NAME
            context.add_cookies([{"name": name, "value": client.cookies[name].value, "url": live_server.url}])
        page = context.new_page()
        page.on("dialog", lambda dialog: dialog.accept())
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        page.goto(path)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not faults
