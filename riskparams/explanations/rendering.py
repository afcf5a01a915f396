"""An explanation as HTML, for its own page or inside another."""

import re
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import count
from typing import Any

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.safestring import SafeString
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.display import NOTHING, native, show
from core.editions import changes_since
from core.explain import Listing, Shown, Step
from core.tables import BoundTable, Column, Table
from riskparams.catalogue import Unit
from riskparams.explanations.queries import NOT_REPRODUCED, Chapter, Explanation, Setting, in_peoples_units


def _decided_by(setting: Setting) -> str:
    if setting.source:
        return setting.source.decision
    if setting.fixed:
        return gettext("Fixed by the methodology")
    if setting.definition.working:
        return gettext("Working default")
    return NOTHING if setting.value is None else gettext("Illustrative default")


def _setting_name(setting: Setting) -> str:
    name = str(setting.definition.label)
    return (
        gettext("%(name)s, %(tenor)s days") % {"name": name, "tenor": setting.tenor}
        if setting.tenor
        else name
    )


SETTINGS = Table(
    "parameters",
    [
        Column("parameter", _("Parameter"), "definition__name", html=_setting_name),
        Column("symbol", _("Symbol"), "definition__symbol", minor=True),
        Column(
            "value",
            _("Value"),
            numeric=True,
            html=lambda row: (
                show(row.value) + "%" * (row.definition.unit is Unit.PERCENT and row.value is not None)
            ),
        ),
        Column("scope", _("Set for"), "source__key__scope", minor=True),
        Column("effective_from", _("In force from"), "source__effective_from", minor=True),
        Column(
            "decision",
            _("Decision"),
            _decided_by,
            link=lambda row: row.source and reverse("decisions:decision", args=[row.source.decision]),
        ),
    ],
    prefix="parameters",
)
PUBLIC_SETTINGS = replace(
    SETTINGS,
    columns=[
        *SETTINGS.columns[:-1],
        replace(
            SETTINGS.columns[-1],
            link=lambda row: row.source and reverse("public_parameters:notice", args=[row.source.decision]),
        ),
    ],
)


def workings(request: HttpRequest, found: Explanation, *, public: bool = False) -> SafeString:
    """The steps, the listings and the parameters. Call it in a view, since its tables answer downloads."""
    numbers, settings = count(1), PUBLIC_SETTINGS if public else SETTINGS
    page = {
        "run": found.run,
        "fault": not public and found.differences and NOT_REPRODUCED,
        "changes": changes_since(found.run.edition, found.run.kind),
        "chapters": [_chapter(request, chapter, numbers) for chapter in found.chapters],
        "settings": settings.bind(request, found.settings) if found.settings else None,
    }
    return render_to_string("riskparams/explanations/workings.html", page)


def _chapter(request: HttpRequest, chapter: Chapter, numbers: Iterator[int]) -> dict[str, Any]:
    return {
        "heading": chapter.heading,
        "result": chapter.result,
        "lines": [(line, shown_value(line) if isinstance(line, Step) else None) for line in chapter.lines],
        "listings": [(each.label, _table(request, each, next(numbers))) for each in chapter.listings],
    }


def shown_value(step: Step) -> str:
    value = native(in_peoples_units(step.value, step.shown))
    if isinstance(value, str) and " … " in value:  # both ends of a range
        return re.sub(r"\d+(\.\d+)?", lambda end: show(Decimal(end[0])), value)
    return show(value) + "%" * (step.shown is Shown.PERCENT and value is not None)


def _table(request: HttpRequest, listing: Listing, number: int) -> BoundTable:
    def column(at: int, label: object, shown: Shown) -> Column:
        return Column(
            str(label),
            str(label),
            lambda row: in_peoples_units(row[at], shown),
            numeric=shown is not Shown.TEXT,
            unit="%" if shown is Shown.PERCENT else "",
        )

    columns = [column(at, *each) for at, each in enumerate(listing.columns)]
    table = Table(f"listing-{number}", columns, empty=_("None."), per_page=10, prefix=f"listing{number}")
    return table.bind(request, listing.rows)
