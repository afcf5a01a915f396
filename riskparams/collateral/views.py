from django.db.models import Max, Min
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _

from core.access import Permission, actor_of, allow
from core.errors import InvalidInput
from riskparams.collateral import display, reports
from riskparams.collateral.models import Portfolio, PortfolioDay
from riskparams.collateral.queries import last_position_day
from riskparams.collateral.services import start_evidence


@allow(Permission.READ, write=Permission.EXPLORE)
def portfolios(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        return redirect(start_evidence(actor_of(request)))
    typed, fault = request.GET.get("moves", ""), ""
    try:
        moves = reports.known_moves(typed)
    except InvalidInput as error:
        moves, fault = {}, str(error)
    rows = reports.portfolios(reports.sees_names(request), moves)
    tested, held = ([row for row in rows if row[name]] for name in ("days", "date"))
    held.sort(key=lambda row: (-(row["stress_excess"] or 0), -row["total"]))
    page = {
        "title": _("Portfolios"),
        "has_positions": last_position_day() is not None,
        "latest": Portfolio.objects.only("date", "created_at").first(),
        "span": PortfolioDay.objects.aggregate(first=Min("date"), last=Max("date")),
        "total": sum(row["total"] for row in held),
        "participants": len(held),
        "uncovered": sum(bool(row["uncovered_days"]) for row in tested),
        "stress_excess": sum(row["stress_excess"] or 0 for row in held),
        "left_out": display.some_codes(sorted({code for row in held for code in row["left_out"]})),
        "typed": typed,
        "moves": moves,
        "fault": fault,
        "backtests": display.BACKTESTS.bind(request, tested),
        "stresses": display.STRESSES.bind(request, held),
        "chart": held and display.stress_chart(held),
    }
    return render(request, "riskparams/collateral/portfolios.html", page)


@allow(Permission.READ)
def portfolio(request: HttpRequest, alias: str) -> HttpResponse:
    name, named = reports.participant_of(alias), reports.sees_names(request)
    (row,) = reports.portfolios(named, {}, name)
    latest, days = (
        Portfolio.objects.filter(participant=name).first(),
        PortfolioDay.objects.filter(participant=name),
    )
    page = {
        "title": display.name_of(row),
        "row": row,
        "left_out": display.some_codes(row["left_out"]),
        "chart": row["days"] and display.backtest_chart(list(days.order_by("date"))),
        "days": display.DAYS.bind(request, days.order_by("-excess", "-date")),
        "periods": latest and display.PERIODS.bind(request, reports.periods(latest)),
        "holdings": latest and named and display.HOLDINGS.bind(request, reports.holdings(latest)),
    }
    return render(request, "riskparams/collateral/portfolio.html", page)
