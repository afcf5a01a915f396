from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from core.access import public_cached
from core.forms import day_from
from public.corrections import marks
from public.prices import queries, tables
from valuation.prices.queries import valuation_on
from valuation.rates.queries import central_run_on

PAGE = "public/prices/page.html"


@public_cached
def prices(request: HttpRequest) -> HttpResponse:
    asked = day_from(request)
    run = marks.version_asked(request, valuation_on(asked, published=True))
    page = {
        "title": _("Settlement prices"),
        "intro": _(
            "A market price rests on the day's deals and orders, or on the government curve. Any "
            "other price is indicative."
        ),
        "table": tables.PRICES.bind(request, queries.published_prices(run)),
        "notices": marks.notices(run, ["prices"]),
    }
    return render(request, PAGE, page | {"by_day": True, "asked": asked, "run": run})


@public_cached
def central_rates(request: HttpRequest) -> HttpResponse:
    asked = day_from(request)
    run = marks.version_asked(request, central_run_on(asked, published=True))
    page = {
        "title": _("Central rates"),
        "intro": _(
            "A central rate is also the settlement rate for the next trading day, and the rate for "
            "balancing deals."
        ),
        "table": tables.CENTRAL_RATES.bind(request, queries.published_central_rates(run)),
        "notices": marks.notices(run, ["central_rates"]),
    }
    return render(request, PAGE, page | {"by_day": True, "asked": asked, "run": run})


@public_cached
def balancing(request: HttpRequest) -> HttpResponse:
    page = {
        "title": _("Prices for balancing deals"),
        "intro": _("The last settlement price, with any adjustment for a corporate action."),
        "table": tables.BALANCING_PRICES.bind(request, queries.published_balancing_prices()),
    }
    return render(request, PAGE, page)
