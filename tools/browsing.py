"""Chromium on the site's pages, for the browser tests and for `tools.pages`."""

import os
import shutil

from axe_playwright_python.sync_playwright import Axe
from django.conf import settings
from django.test import Client
from playwright.sync_api import Browser, Page, Playwright, ViewportSize

from core.models import User

DESKTOP, PHONE = ViewportSize(width=1360, height=860), ViewportSize(width=390, height=800)
EXECUTABLE = os.environ.get("KASERISK_CHROMIUM") or shutil.which("chromium")
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-gpu"]
_DRAWN = """() => [...document.querySelectorAll("figure.chart .plot")].every(
    (plot) => Math.abs(plot.querySelector("svg")?.clientWidth - plot.clientWidth) < 2
) && !document.querySelector(".swagger-ui .loading")"""


def launch(playwright: Playwright) -> Browser:
    return playwright.chromium.launch(executable_path=EXECUTABLE, args=_QUIET)


def client_of(user: User | None) -> Client:
    client = Client(SERVER_NAME="localhost")
    if user:
        client.force_login(user)
    return client


def new_page(
    browser: Browser, site: str, user: User | None, size: ViewportSize, language: str = "en"
) -> Page:
    """A page in a browser of its own, signed in as `user`."""
    context = browser.new_context(base_url=site, viewport=size, locale=language)
    if user:
        name = settings.SESSION_COOKIE_NAME
        context.add_cookies([{"name": name, "value": client_of(user).cookies[name].value, "url": site}])
    return context.new_page()


def resize(page: Page, size: ViewportSize) -> None:
    """Set the window's size, and wait until the charts fill it."""
    page.set_viewport_size(size)
    page.wait_for_function(_DRAWN)


def violations(page: Page) -> list[tuple[str, str]]:
    """What axe-core finds on the page: the impact, then the rule and the first element that breaks it."""
    found = Axe().run(page).response["violations"]
    return [(each["impact"], f"{each['id']}: {each['nodes'][0]['html'][:160]}") for each in found]


def overflow(page: Page) -> int:
    """By how many pixels the page is wider than the window."""
    return int(page.evaluate("document.documentElement.scrollWidth - document.documentElement.clientWidth"))
