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


_WORK = [section for section in Section if section is not Section.PUBLIC]
_USUAL_FOR = {
    Section.COMMITTEE: Permission.READ,
    Section.DAILY: Permission.RUN_CALCULATIONS,
    Section.RECORDS: Permission.MANAGE_ACCOUNTS,
}


@dataclass(frozen=True)
class MenuItem:
    """Shown to those whom the page's own rule lets in."""

    section: Section
    label: StrOrPromise
    route: str
    order: int = 50
    for_members: bool = False
    """In a member's short menu. The other entries are one step away."""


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
            (
                item.section,
                {"label": item.label, "path": path, "here": path == here, "first": item.for_members},
            )
            for item, path in open_items
        ]
        grouped = [(section, [link for within, link in links if within is section]) for section in sections]
        usual = {section for section, needs in _USUAL_FOR.items() if needs in held}
        return [
            (section, links, section in usual or any(link["here"] for link in links))
            for section, links in grouped
            if links
        ]

    def member_menu() -> dict[str, Any] | None:
        """A few links, the present page's, and the sections folded away. Staff keep the full menu."""
        held = request_permissions(request)
        if Permission.VOTE not in held or Permission.RUN_CALCULATIONS in held:
            return None
        sections = [(section, links) for section, links, _unfolded in menu(*_WORK)]
        rest = [(section, [link for link in links if not link["first"]]) for section, links in sections]
        return {
            "first": [link for _section, links in sections for link in links if link["first"]],
            "rest": [(section, links) for section, links in rest if links],
            "here": [link for _section, links in rest for link in links if link["here"]],
        }

    # Templates call these only when they use them, so a fragment costs no query.
    return {
        "can": lambda: {permission.value: True for permission in request_permissions(request)},
        "work_menu": lambda: menu(*_WORK),
        "member_menu": member_menu,
        "public_menu": lambda: menu(Section.PUBLIC),
        "is_demo": Installation.holds_demo,
    }
