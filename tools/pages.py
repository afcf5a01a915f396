"""Checks one example of every page of the demo: `python -m tools.pages`, after `kaserisk demo --no-serve`.

Each role follows every link that it is shown. A link that fails or is refused, a serious axe-core violation,
a script error, a CSV or XLSX link that gives no file, or a page wider than a phone makes the exit status 1.
"""

# ruff: noqa: E402 (models can be imported only once Django is set up)
from __future__ import annotations

import argparse
import html
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Thread
from urllib.parse import urldefrag, urljoin, urlsplit

import django

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "kaserisk_site.settings")
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"  # Playwright keeps an event loop in this thread
django.setup()

from django.core.servers.basehttp import ThreadedWSGIServer
from django.core.wsgi import get_wsgi_application
from django.test.testcases import QuietWSGIRequestHandler
from django.urls import resolve
from playwright.sync_api import Browser, Page, sync_playwright

from committee.proposals.models import Proposal, State
from committee.proposals.tables import explanation_url
from core.models import Installation, User
from tools.browsing import DESKTOP, PHONE, client_of, launch, new_page, overflow, resize, violations

ACCOUNTS = ("", "staff", "member1", "chair", "secretary", "auditor", "administrator")
"""The demo's accounts; the first is a visitor."""
SHARE = "ANTARES"
IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"
_LINK = re.compile(r'<a [^>]*href="(/[^"]*)"')
_NOT_A_PAGE = re.compile(r"^/(language|static)/|format=")


def _user(account: str) -> User | None:
    return User.objects.get(username=account) if account else None


def crawl(account: str) -> Iterator[tuple[str, str, int]]:
    """The route, an address and its status, for each kind of page that the account's links lead to."""
    client = client_of(_user(account))
    waiting = ["/work/"] if account else ["/", "/accounts/login/"]
    if account == "staff":  # the fullest examples of their routes
        waiting += _waiting_review()
    seen = {resolve(address).route for address in waiting}
    for address in waiting:
        response = client.get(address, follow=True)
        if response.status_code == 200 and "html" not in response["Content-Type"]:
            continue
        yield response.resolver_match.route, address, response.status_code
        for link in _LINK.findall(response.text):
            target = urldefrag(urljoin(address, html.unescape(link))).url
            if not _NOT_A_PAGE.search(target) and (route := resolve(urlsplit(target).path).route) not in seen:
                seen.add(route)
                waiting.append(target)


@contextmanager
def serving() -> Iterator[tuple[Browser, str]]:
    """A browser, and the address at which this process serves the site."""
    with (
        ThreadedWSGIServer(("127.0.0.1", 0), QuietWSGIRequestHandler) as server,
        sync_playwright() as playwright,
    ):
        server.set_app(get_wsgi_application())
        Thread(target=server.serve_forever, daemon=True).start()
        yield launch(playwright), f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def findings(page: Page, address: str, pictures: Path | None) -> Iterator[tuple[str, str]]:
    """What is wrong with a page, each with its impact. Its screenshots go into `pictures`."""
    page.set_viewport_size(DESKTOP)
    page.goto(address)
    for size in (DESKTOP, PHONE):
        resize(page, size)
        if size is DESKTOP:
            yield from violations(page)
        if extra := overflow(page):
            yield "serious", f"{extra} px wider than a window of {size['width']} px"
        if pictures:
            name = re.sub(r"\W+", "-", address).strip("-") or "front"
            page.screenshot(path=pictures / f"{name}-{size['width']}.png", full_page=True)
    for link in page.locator("main a[href$='format=csv'], main a[href$='format=xlsx']").all():
        file = page.request.get(link.evaluate("link => link.href"))
        if not file.ok or "html" in file.headers["content-type"]:
            yield "serious", f"no file at {file.url}"
    yield from (("serious", f"script error: {error}") for error in page.page_errors())


def check(browser: Browser, site: str, language: str, pictures: Path | None) -> bool:
    """Print what is wrong with the site, and say whether it is free of serious faults."""
    checked: set[str] = set()
    serious = 0
    for account in ACCOUNTS:
        page = new_page(browser, site, _user(account), DESKTOP, language)
        for route, address, status in crawl(account):
            found = [] if status == 200 else [("serious", f"a link leads to status {status}")]
            if not found and route not in checked:
                checked.add(route)
                print(f"{len(checked)} {address}", file=sys.stderr)
                found += findings(page, address, pictures)
            for impact, text in found:
                serious += impact in ("serious", "critical")
                print(f"{account or 'visitor'} {address} [{impact}] {text}", flush=True)
        page.context.close()
    print(f"Pages checked: {len(checked)}. Serious faults: {serious}.")
    return not serious


def _waiting_review() -> tuple[str, str, str]:
    """The demo's review that is in a vote, one of its items, and why that item has its number."""
    review = Proposal.objects.filter(state=State.IN_VOTE, run__isnull=False).latest("pk")
    item = review.items.get(parameter="min_margin_rate", instrument=SHARE)
    return review.get_absolute_url(), item.get_absolute_url(), explanation_url(review, item) or ""


def photograph(browser: Browser, site: str) -> None:
    """Take the README's screenshots."""
    review, _item, why = _waiting_review()
    IMAGES.mkdir(exist_ok=True)
    for name, account, address in (
        ("review", "member1", review),
        ("explanation", "member1", why),
        ("public", "", f"/instruments/{SHARE}/"),
    ):
        page = new_page(browser, site, _user(account), DESKTOP)
        page.goto(address)
        resize(page, {"width": DESKTOP["width"], "height": 1000})
        page.screenshot(path=IMAGES / f"{name}.png")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--language", default="en", choices=["en", "kk", "ru"])
    parser.add_argument("--pictures", type=Path, metavar="FOLDER", help="keep screenshots of every page")
    parser.add_argument("--readme", action="store_true", help="only take the screenshots in docs/images")
    options = parser.parse_args()
    if not Installation.holds_demo():
        parser.error("this installation does not hold the demo")
    with serving() as (browser, site):
        if options.readme:
            photograph(browser, site)
            return 0
        return 0 if check(browser, site, options.language, options.pictures) else 1


if __name__ == "__main__":
    sys.exit(main())
