"""The workspace's pages of settlement prices, spreads and rates."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from core import clock
from core.access import Permission, actor_of, allow
from core.forms import day_from, form_page
from marketdata.calendar.queries import trading_calendar
from riskparams.explanations.queries import explanation
from riskparams.explanations.rendering import workings
from riskparams.prices import columns, queries, tables
from riskparams.prices.balancing import request_adjustment
from riskparams.prices.charts import repo_chart
from riskparams.prices.forms import AdjustmentForm, ValuationForm
from riskparams.prices.services import start_valuation
from riskparams.safeguards.models import Batch
from valuation.prices.models import BalancingAdjustment, SettlementPrice
from valuation.prices.queries import balancing_price, balancing_prices, price_rows, valuation_on
from valuation.rates.queries import central_rate_rows, central_run_on, cross_rates, repo_rate_rows


@allow(Permission.READ)
def prices(request: HttpRequest) -> HttpResponse:
    page = _day_page(request, _("Settlement prices"))
    if run := page["run"]:
        counts = queries.state_counts(run)
        page["states"] = [(state, label, counts[state]) for state, label in columns.STATE_LABELS.items()]
        page["table"] = tables.PRICES.bind(request, queries.by_attention(queries.prices_of(run)))
    return render(request, "riskparams/prices/prices.html", page)


@allow(Permission.READ)
def spreads(request: HttpRequest) -> HttpResponse:
    page = _day_page(request, _("Group spreads"))
    if run := page["run"]:
        page["table"] = tables.SPREADS.bind(request, queries.spreads_of(run))
    return render(request, "riskparams/prices/day.html", page)


@allow(Permission.READ)
def rates(request: HttpRequest) -> HttpResponse:
    page = _day_page(request, _("Central and repo rates"))
    page["run"] = page["run"] or central_run_on(page["asked"])
    if run := page["run"]:
        repo = repo_rate_rows(run.as_of, run.as_of)
        central = central_rate_rows(run.as_of, run.as_of).select_related("instrument")
        page |= {
            "central": tables.CENTRAL_RATES.bind(request, central),
            "cross": tables.CROSS_RATES.bind(request, cross_rates(run.as_of)),
            "repo": tables.REPO_RATES.bind(request, repo),
            "chart": repo_chart(repo),
        }
    return render(request, "riskparams/prices/rates.html", page)


@allow(Permission.READ)
def price(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(SettlementPrice.objects.select_related("instrument", "run"), pk=pk)
    code = row.instrument.code
    found = explanation(row.run, code)
    page = {
        "title": _("Settlement price of %(code)s") % {"code": code},
        "row": row,
        "run": row.run,
        "status": columns.status_badge(row),
        "unit": columns.unit_label(row),
        "override": queries.override_behind(row),
        "newer": price_rows(row.date, row.date).filter(instrument=row.instrument).exclude(pk=pk).first(),
        "explanation": found and workings(request, found),
    }
    return render(request, "riskparams/prices/price.html", page)


@allow(Permission.RUN_CALCULATIONS)
def value(request: HttpRequest) -> HttpResponse:
    return form_page(
        request,
        ValuationForm,
        lambda values: start_valuation(actor_of(request), values["date"]),
        title=_("Value a day"),
        submit=_("Value"),
        intro=_(
            "Calculates the day's curves, rates, spreads and prices as a new version, and publishes them. "
            "A day that has had an end-of-day run is run again whole."
        ),
        back=reverse("prices:list"),
        initial={"date": day_from(request) or trading_calendar().on_or_before(clock.today())},
    )


@allow(Permission.READ)
def balancing(request: HttpRequest) -> HttpResponse:
    rows = balancing_prices(clock.today())
    page = {"title": _("Prices for balancing deals"), "table": tables.BALANCING_PRICES.bind(request, rows)}
    return render(request, "riskparams/prices/balancing.html", page)


@allow(Permission.READ, write=Permission.RUN_CALCULATIONS)
def adjust(request: HttpRequest, code: str) -> HttpResponse:
    row = balancing_prices(clock.today()).filter(instrument__code=code).first()
    if row is None:
        raise Http404
    made = BalancingAdjustment.objects.filter(instrument=row.instrument).select_related("made_by")

    def act(values: dict[str, Any]) -> Batch | None:
        batch = request_adjustment(actor_of(request), code, **values)
        if not batch.published_at:
            return batch
        messages.success(request, _("The adjusted price is published."))
        return None

    return form_page(
        request,
        AdjustmentForm,
        act,
        title=_("Price of %(code)s for balancing deals") % {"code": code},
        submit=_("Adjust"),
        back=reverse("prices:balancing"),
        initial={"seen": balancing_price(row)},
        template="riskparams/prices/adjust.html",
        context={
            "row": row,
            "price": balancing_price(row),
            "unit": columns.unit_label(row),
            "table": tables.ADJUSTMENTS.bind(request, made.order_by("-pk")),
        },
    )


def _day_page(request: HttpRequest, title: str) -> dict[str, Any]:
    """The valuation that the address asks for."""
    asked = day_from(request)
    return {"title": title, "asked": asked, "run": valuation_on(asked)}
