"""The end-of-day pages for those who are signed in."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from audit.runs.models import Run
from core import clock
from core.access import Permission, actor_of, allow
from core.display import show
from core.forms import DayField, ReasonField, form_page
from core.i18n import Message
from core.panels import panels
from marketdata.calendar.queries import trading_calendar
from riskparams.catalogue import CATALOGUE, Market
from riskparams.daily import history, services, tables
from riskparams.daily.changes import largest_changes, market_runs_of
from riskparams.daily.history import Standing
from riskparams.daily.models import EndOfDay
from riskparams.daily.publishing import publish_day
from riskparams.daily.queries import run_kind
from riskparams.daily.sheets import sheet_from, sheets_of
from riskparams.safeguards.display import day_context
from riskparams.safeguards.forms import NoteField
from riskparams.safeguards.models import Batch


class RunForm(forms.Form):
    first = DayField(label=_("Day of the market data"))
    last = DayField(label=_("Through"), required=False, help_text=_("Leave it empty to run one day."))
    reason = ReasonField(
        required=False,
        help_text=_("Needed only if published figures change. You can also give it afterwards."),
    )


class PublishForm(forms.Form):
    reason = ReasonField(help_text=_("Why the figures may be published in spite of what holds them."))
    note = NoteField()


@allow(Permission.READ)
def days(request: HttpRequest) -> HttpResponse:
    table, stale = tables.DAYS.bind(request, history.latest_versions()), history.stale_days()
    corrected = history.corrected(list(table.page.object_list))
    for version in table.page.object_list:
        version.stale, version.corrected = version.date in stale, version in corrected
    return render(
        request, "riskparams/daily/days.html", {"title": _("End of day"), "table": table, "stale": stale}
    )


@allow(Permission.RUN_CALCULATIONS)
def run(request: HttpRequest) -> HttpResponse:
    return form_page(
        request,
        RunForm,
        lambda given: services.start_days(actor_of(request), given["first"], given["last"], given["reason"]),
        title=_("Run the end of day"),
        intro=_(
            "The figures apply on the next trading day. A clean run publishes itself. "
            "A day that has been run before gets a new version, and so does each day after it. "
            "If published figures would change, that is a correction, and you see it first."
        ),
        submit=_("Run"),
        back=reverse("daily:days"),
        initial={"first": trading_calendar().on_or_before(clock.today())},
    )


@allow(Permission.RUN_CALCULATIONS)
@require_POST
def run_again(request: HttpRequest, pk: int) -> HttpResponse:
    return redirect(services.start_days(actor_of(request), get_object_or_404(EndOfDay, pk=pk).date))


@allow(Permission.RUN_CALCULATIONS)
@require_POST
def redo_stale(request: HttpRequest) -> HttpResponse:
    return redirect(services.redo_stale_days(actor_of(request)))


@allow(Permission.RUN_CALCULATIONS)
def publish(request: HttpRequest, pk: int) -> HttpResponse:
    version = get_object_or_404(EndOfDay, pk=pk)

    def confirm(given: dict[str, Any]) -> EndOfDay | Batch:
        after = publish_day(actor_of(request), version.pk, **given)
        if after.published_at:
            messages.success(request, _("The day's figures are published."))
            return after
        return after.batches.get()

    return form_page(
        request,
        PublishForm,
        confirm,
        title=gettext("Publish the end of day %(day)s") % {"day": show(version.date)},
        intro=_("What failed stays without figures, or with the fallback that its failure names."),
        submit=_("Publish"),
        back=version.get_absolute_url(),
    )


@allow(Permission.READ)
def day(request: HttpRequest, pk: int) -> HttpResponse:
    """While the run goes on, the page asks for itself every two seconds."""
    version = get_object_or_404(history.all_versions(), pk=pk)
    steps, state = list(version.steps.prefetch_related("runs")), history.standing(version)
    runs, stale = market_runs_of(version), history.stale_days()
    version.stale = version.date in stale and state is not Standing.REPLACED  # type: ignore[attr-defined]
    same_day = request.GET.get("against") == "version"
    failures = [
        {"subject": subject, "reason": Message.from_json(reason), "step": Message.from_json(step.label)}
        for step in steps
        for subject, reason in step.failures
    ]
    context: dict[str, Any] = {
        "title": gettext("End of day %(day)s") % {"day": show(version.date)},
        "version": version,
        "state": state.value,
        "badge": tables.standing_badge(version),
        "versions": EndOfDay.objects.filter(date=version.date).order_by("version"),
        "stale": stale,
        "corrected": state is not Standing.REPLACED and history.corrected([version]),
        "advice": history.adoption_advice(version),
        "unadopted": [
            (Market(market), [CATALOGUE[name].label for name in names])
            for market, names in (version.unadopted | version.withheld).items()
        ],
        "missing": [Message.from_json(message) for step in steps for message in step.missing],
        "markets": [(Market(each.market), each) for each in runs],
        "steps": tables.STEPS.bind(request, steps),
        "failures": failures and tables.FAILURES.bind(request, failures),
        "same_day": same_day,
        "changes": runs and tables.CHANGES.bind(request, largest_changes(runs, same_day=same_day)),
        "remedies": panels("unadopted", request, version),
        "panels": panels("day", request, version),
        **day_context(request, version),
    }
    return render(request, "riskparams/daily/day.html", context)


@allow(Permission.READ)
def figures(request: HttpRequest, pk: int) -> HttpResponse:
    found, sheet = get_object_or_404(Run, pk=pk, kind__in=map(run_kind, Market)), sheet_from(request)
    context = {
        "title": f"{Market(found.market).label}, {show(found.as_of)}",
        "run": found,
        "version": EndOfDay.objects.filter(steps__runs=found).first(),
        "sheet": sheet,
        "sheets": sheets_of(found.market),
        "table": sheet.bind(request, found, public=False),
    }
    return render(request, "riskparams/daily/figures.html", context)
