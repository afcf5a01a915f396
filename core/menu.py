"""The navigation. A feature lists its pages as `MENU` in its `urls` module."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

from django.http import HttpRequest
from django.urls import resolve, reverse

from core.access import Permission, request_permissions, rule_of
from core.features import feature_modules
from core.i18n import Labelled, msg
from core.models import Installation

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


class Section(Labelled):
    PUBLIC = "public", msg("Public site")
    COMMITTEE = "committee", msg("Committee")
    DAILY = "daily", msg("Daily work")
    EVIDENCE = "evidence", msg("Evidence")
    MARKET_DATA = "market_data", msg("Market data")
    RECORDS = "records", msg("Records")


_USUAL_FOR = {
    Section.COMMITTEE: Permission.READ,
    Section.DAILY: Permission.RUN_CALCULATIONS,
    Section.EVIDENCE: Permission.VOTE,
    Section.RECORDS: Permission.MANAGE_ACCOUNTS,
}


@dataclass(frozen=True)
class MenuItem:
    """Shown to those whom the page's own rule lets in."""

    section: Section
    label: StrOrPromise
    route: str
    order: int = 50


@cache
def _items() -> list[tuple[MenuItem, str, Permission | None]]:
    declared: list[MenuItem] = [
        item for urls in feature_modules("urls") for item in getattr(urls, "MENU", ())
    ]
    located = [(item, reverse(item.route)) for item in sorted(declared, key=lambda item: item.order)]
    return [(item, path, rule.read) for item, path in located if (rule := rule_of(resolve(path).func))]


def page_context(request: HttpRequest) -> dict[str, Any]:
    """What every page needs: the menus, `can.<permission>`, and whether the data is synthetic."""

    def menu(*sections: Section) -> list[tuple[Section, list[dict[str, Any]], bool]]:
        """Each section's links, and whether it is unfolded: the page's own is, and those in daily use."""
        held = request_permissions(request) | {None}
        open_items = [
            (item, path) for item, path, needs in _items() if needs in held and item.section in sections
        ]
        here = max((path for _item, path in open_items if request.path.startswith(path)), key=len, default="")
        links = [
            (item.section, {"label": item.label, "path": path, "here": path == here})
            for item, path in open_items
        ]
        grouped = [(section, [link for within, link in links if within is section]) for section in sections]
        usual = {section for section, needs in _USUAL_FOR.items() if needs in held}
        return [
            (section, links, section in usual or any(link["here"] for link in links))
            for section, links in grouped
            if links
        ]

    # Templates call these only when they use them, so a fragment costs no query.
    return {
        "can": lambda: {permission.value: True for permission in request_permissions(request)},
        "work_menu": lambda: menu(*(section for section in Section if section is not Section.PUBLIC)),
        "public_menu": lambda: menu(Section.PUBLIC),
        "is_demo": Installation.holds_demo,
    }
