from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.access import Permission, actor_of, allow
from marketdata.instruments.queries import get_instrument
from riskparams.backtests.display import DAYS, RESULTS, RISE_LABELS, SIDES, move_chart, price_chart
from riskparams.backtests.queries import latest_backtest, record_of, results
from riskparams.backtests.services import start_backtest
from riskparams.catalogue import Market
from riskparams.register.tables import market_from


@allow(Permission.READ, write=Permission.EXPLORE)
def market_page(request: HttpRequest) -> HttpResponse:
    market = market_from(request)
    if request.method == "POST":
        return redirect(start_backtest(actor_of(request), market))
    page = {
        "title": _("Backtests"),
        "market": market,
        "markets": list(Market),
        "backtest": latest_backtest(market),
        "table": RESULTS.bind(request, results(market)),
        "any_minimum_only": results(market).filter(minimum_only=True).exists(),
    }
    return render(request, "riskparams/backtests/market.html", page)


@allow(Permission.READ)
def instrument_page(request: HttpRequest, market: str, code: str) -> HttpResponse:
    record = record_of(market, code) if market in list(Market) else None
    if record is None:
        raise Http404(gettext("“%(code)s” has no margin rate to test in this market.") % {"code": code})
    sides, days, every_day = record.sides.to_dict("records"), record.days, "every" in request.GET
    fundamentals = record.part.settings.fundamentals
    page = {
        "title": gettext("Backtest of %(code)s") % {"code": code},
        "market": Market(market),
        "instrument": get_instrument(code),
        "minimum_only": record.part.minimum_only[0],
        "confidence": fundamentals.confidence * 100,
        "horizon": fundamentals.risk_horizon,
        "cost": sides[0],
        "rises": [(label, sides[0][f"rise_{span}"]) for span, label in RISE_LABELS.items()],
        "sides": SIDES.bind(request, sides),
        "every_day": every_day,
        "days": DAYS.bind(
            request, (days if every_day else days[days["side"] != ""])[::-1].to_dict("records")
        ),
        "charts": (price_chart(days), move_chart(days)) if sides[0]["days"] else None,
    }
    return render(request, "riskparams/backtests/instrument.html", page)
