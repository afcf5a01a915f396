from functools import partial
from typing import Any

from django import forms
from django.db.models import F
from django.db.models.functions import Abs
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.dateparse import parse_date
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from committee.proposals.forms import value_field
from committee.studies import display
from committee.studies.services import propose_study
from core import clock
from core.access import Permission, actor_of, allow
from core.forms import DayField, form_page
from riskparams.catalogue import Market
from riskparams.collateral.display import change_section
from riskparams.register.queries import snapshot
from riskparams.register.tables import market_from
from riskparams.studies.costs import subject_of
from riskparams.studies.models import Study, StudyKind
from riskparams.studies.services import start_calibration, start_what_if
from riskparams.studies.what_if import changeable, in_force


class WhatIfForm(forms.Form):
    def __init__(self, market: Market, **options: Any) -> None:
        super().__init__(**options)
        for each in changeable(market):
            self.fields[each.name] = value_field(each, label=str(each.label))


class CalibrationForm(forms.Form):
    later_from = DayField(
        label=_("The later period starts on"),
        required=False,
        help_text=_("It plays no part in the choice. Left empty, it is the last third of the history."),
    )


@allow(Permission.READ, write=Permission.EXPLORE)
def what_if(request: HttpRequest) -> HttpResponse:
    market = market_from(request)
    return form_page(
        request,
        partial(WhatIfForm, market),
        lambda values: start_what_if(actor_of(request), market, values),
        title=_("What-if"),
        intro=_(
            "Change any of today's values and see the whole market's rates, coverage and average margin "
            "beside today's. Nothing in force is touched. The weight of stressed volatility and the "
            "ten-year floor are the two brakes on procyclicality."
        ),
        submit=_("Calculate"),
        initial=in_force(snapshot(market, clock.today(), instruments=())) | request.GET.dict(),
        template="committee/studies/start.html",
        context=_earlier_studies(request, StudyKind.WHAT_IF, market),
    )


@allow(Permission.READ, write=Permission.EXPLORE)
def calibration(request: HttpRequest) -> HttpResponse:
    market = market_from(request)
    return form_page(
        request,
        CalibrationForm,
        lambda values: start_calibration(actor_of(request), market, **values),
        title=_("Calibration"),
        intro=_(
            "Search the EWMA weights, the waiting period and the floor for the lowest average margin that "
            "reaches the confidence level. The choice is made on earlier years and checked on later ones. "
            "It is only a suggestion."
        ),
        submit=_("Calculate"),
        template="committee/studies/start.html",
        context=_earlier_studies(request, StudyKind.CALIBRATION, market),
    )


@allow(Permission.READ)
def study_page(request: HttpRequest, pk: int) -> HttpResponse:
    study = get_object_or_404(Study, pk=pk)
    details = _what_if_details if study.kind == StudyKind.WHAT_IF else _calibration_details
    page = {
        "title": f"{study}: {Market(study.market).label}",
        "study": study,
        "changes": display.changes_of(study),
        "what_if_url": display.what_if_url(study.market, study.changes),
        **details(request, study),
    }
    return render(request, f"committee/studies/{study.kind}.html", page)


def _earlier_studies(request: HttpRequest, kind: StudyKind, market: Market) -> dict[str, Any]:
    studies = Study.objects.filter(kind=kind, market=market).select_related("created_by").defer("summary")
    return {
        "market": market,
        "markets": list(Market),
        "table": display.STUDIES.bind(request, studies.order_by("-pk")),
    }


def _what_if_details(request: HttpRequest, study: Study) -> dict[str, Any]:
    change = Abs(F("new_average_rate") - F("today_average_rate"))
    return {
        "collateral": change_section(request, subject_of(study)),
        "figures": display.FIGURES.bind(request, display.figures_of(study)),
        "table": display.INSTRUMENTS.bind(
            request, study.results.order_by(change.desc(nulls_last=True), "instrument")
        ),
    }


def _calibration_details(request: HttpRequest, study: Study) -> dict[str, Any]:
    candidates = display.candidates_of(study)
    periods = {
        "earlier": _("Earlier years, on which the choice is made"),
        "later": _("Later years, out of sample"),
    }
    best = candidates[0] if candidates[0]["suggested"] else None
    return {
        **{name: parse_date(study.summary[name]) for name in ("first_day", "later_from")},
        "confidence": display.shown("confidence", study.in_force["confidence"]),
        "today": next(each for each in candidates if each["today"]),
        "best": best,
        "falls_short": best and best["later_coverage"] < float(study.in_force["confidence"]),
        "table": display.candidate_table(study).bind(request, candidates),
        "charts": [
            (label, display.trade_off_chart(study, candidates, name, label))
            for name, label in periods.items()
        ],
    }


@allow(Permission.PROPOSE)
@require_POST
def study_to_proposal(request: HttpRequest, pk: int) -> HttpResponse:
    return redirect(propose_study(actor_of(request), get_object_or_404(Study, pk=pk, kind=StudyKind.WHAT_IF)))
