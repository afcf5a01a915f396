from datetime import date
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from core import clock
from core.access import Permission, actor_of, allow, request_permissions
from core.forms import DayField, day_from, form_page
from core.tables import Column, Table
from riskparams.fixings import display
from riskparams.fixings.queries import deals_with_use
from riskparams.fixings.services import request_fixings
from valuation.fixings.queries import all_versions, last_fixing_day


class DayForm(forms.Form):
    date = DayField(label=_("Trading day"))


@allow(Permission.READ)
def day(request: HttpRequest) -> HttpResponse:
    shown = day_from(request) or last_fixing_day() or clock.today()
    versions = display.versions_table(public=False, dated=False)
    deals = _deals_table(shown, may_propose=Permission.PROPOSE in request_permissions(request))
    page = {
        "title": _("USD/KZT fixings"),
        "day": shown,
        "windows": display.by_window(shown),
        "versions": versions.bind(request, all_versions().filter(date=shown)),
        "deals": deals.bind(request, deals_with_use(shown)),
    }
    return render(request, "riskparams/fixings/day.html", page)


@allow(Permission.READ)
def history(request: HttpRequest) -> HttpResponse:
    page = {
        "title": _("USD/KZT fixings"),
        "versions": display.versions_table(public=False).bind(request, all_versions()),
        "chart": display.history_chart(),
    }
    return render(request, "riskparams/fixings/history.html", page)


@allow(Permission.RUN_CALCULATIONS)
def calculate(request: HttpRequest) -> HttpResponse:
    return form_page(
        request,
        DayForm,
        lambda values: request_fixings(actor_of(request), values["date"]),
        title=_("Calculate the fixings"),
        intro=_(
            "They are also calculated after each cut-off and whenever deals are imported, and are "
            "public at once."
        ),
        submit=_("Calculate"),
        initial={"date": day_from(request) or clock.today()},
        back=reverse("fixings:day"),
    )


def _deals_table(day: date, *, may_propose: bool) -> Table:
    def proposal(row: dict[str, Any]) -> str:
        query = {"date": day, "numbers": row["number"], **({"restore": "on"} if row["decision"] else {})}
        return f"{reverse('exclusions:new')}?{urlencode(query)}"

    def offer(row: dict[str, Any]) -> Any:
        return _("Restore") if row["decision"] else _("Exclude") if row["counts"] else ""

    return Table(
        f"fixing-deals-{day}",
        [
            Column("number", _("Deal")),
            Column("time", _("Time"), lambda row: row["time"].isoformat("seconds")),
            Column("price", _("Price"), numeric=True),
            Column("quantity", _("Quantity"), numeric=True, unit="USD", minor=True),
            Column("away", _("From the day's median"), numeric=True, unit="%", places=2, minor=True),
            Column("use", _("Use")),
            Column(
                "decision",
                _("Decision"),
                link=lambda row: reverse("decisions:decision", args=[row["decision"]]),
                minor=True,
            ),
            Column("proposal", _("Proposal"), offer, link=proposal, on_page=may_propose, exported=False),
        ],
        search=["number"],
        empty=_("This day has no USDKZT_TOM deals. Import them, and the fixings follow."),
        prefix="deals",
        row_class=lambda row: "warn" if row["decision"] else "" if row["counts"] else "quiet",
    )
