from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext_lazy as _

from core import clock
from core.access import public_cached
from core.forms import day_from
from core.panels import panels
from marketdata.instruments.models import Instrument
from public.corrections import marks
from public.daily.changes import compared_table, day_before
from public.daily.standing import absence
from public.log.queries import entry_of
from public.log.sources import DAYS
from riskparams.catalogue import Market
from riskparams.daily.queries import market_runs
from riskparams.daily.sheets import FIGURES, sheet_from, sheets_of
from riskparams.daily.storing import TABLES
from riskparams.register.tables import market_from


@public_cached
def day(request: HttpRequest) -> HttpResponse:
    """The figures calculated from `date`, or from the last published day before it; by default the latest."""
    market, asked, sheet = market_from(request), day_from(request), sheet_from(request)
    sheets, runs = sheets_of(market), market_runs(market, published=True)
    sheet = sheet if sheet in sheets else FIGURES
    run = marks.version_asked(request, (runs.filter(as_of__lte=asked) if asked else runs).first())
    earlier = run and day_before(run)
    context = {
        "title": _("Daily figures"),
        "market": market,
        "markets": list(Market),
        "asked": asked,
        "run": run,
        "earlier": earlier,
        "absence": absence(market, asked, run),
        "notices": marks.notices(run, list(TABLES), f"&market={market}&table={sheet.name}"),
        "later": run and runs.filter(as_of__gt=run.as_of).last(),
        "sheet": sheet,
        "sheets": sheets,
        "table": run and compared_table(request, sheet, run, earlier),
        "entry": run and entry_of(DAYS.kind, run.pk),
    }
    return render(request, "public/daily/day.html", context)


@public_cached
def instrument(request: HttpRequest, code: str) -> HttpResponse:
    """Everything that is published about one instrument. One with nothing published has no page."""
    found = get_object_or_404(Instrument, code=code)
    sections = panels("public_instrument", request, found)
    if not sections:
        raise Http404
    context = {"title": found.code, "instrument": found, "panels": sections, "today": clock.today()}
    return render(request, "public/daily/instrument.html", context)
