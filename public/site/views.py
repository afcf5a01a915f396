from copy import copy
from datetime import date
from typing import Any

from django.db.models import Count, Q
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import resolve, reverse
from django.utils.http import content_disposition_header, urlencode
from django.utils.translation import gettext_lazy as _

from core import clock
from core.access import public_cached
from core.exports import FORMATS
from core.forms import day_from
from core.tables import Column, Download, Table
from marketdata.instruments.models import Instrument
from public.daily.changes import day_before, largest
from public.daily.standing import absence
from public.parameters.queries import coming
from public.site import feed
from public.site.publications import GROUPS, PUBLICATIONS, Publication
from public.site.queries import published_instruments
from riskparams.catalogue import Market
from riskparams.daily.outdated import awaited_after
from riskparams.daily.queries import market_runs
from riskparams.fixings.display import by_window

LATEST = "latest"
MOST_CHANGES = 5
FRONT = ("settlement-prices", "central-rates", "swap-rates", "curves", "fixings")


def _page_of(instrument: Instrument) -> str:
    return reverse("public_daily:instrument", args=[instrument.code])


INSTRUMENTS = Table(
    "instruments",
    [
        Column("code", _("Instrument"), link=_page_of),
        Column("isin", _("ISIN")),
        Column("name", _("Name"), minor=True),
        Column("kind", _("Kind"), html=Instrument.get_kind_display),
    ],
    search=["code", "isin", "name"],
    empty=_("Nothing has been published yet."),
)


@public_cached
def front(request: HttpRequest) -> HttpResponse:
    asked = day_from(request)

    def links(*names: str) -> list[tuple[Publication, date | None, str]]:
        days = ((each, each.day_for(asked)) for each in map(PUBLICATIONS.__getitem__, names))
        return [(each, each.last_day and day, each.page(asked and day)) for each, day in days if day]

    def card(market: Market) -> dict[str, Any]:
        run = market_runs(market, published=True).filter(as_of__lte=asked or date.max).first()
        return {
            "market": market,
            "run": run,
            "absence": absence(market, asked, run),
            "overdue": run and not asked and awaited_after(run),
            "largest": run and day_before(run) and largest(run, MOST_CHANGES),
            "links": links(f"{market}-figures", f"{market}-price-corridors", f"{market}-parameters"),
        }

    cards = [card(market) for market in Market]
    ahead = (
        coming(clock.today())
        .order_by("effective_from", "decision")
        .values("effective_from", "decision", "market")
    )
    fixed = PUBLICATIONS["fixings"].day_for(asked)
    page = {
        "title": _("Risk parameters and settlement prices"),
        "asked": asked,
        "markets": cards,
        "applies_on": max((each["run"].applies_on for each in cards if each["run"]), default=None),
        "coming": [
            each | {"market": Market(each["market"])}
            for each in ahead.annotate(values=Count("pk"))[:MOST_CHANGES]
        ],
        "rates": links(*FRONT),
        "fixed": fixed,
        "windows": by_window(fixed),
        "notices": list(feed.notices(4)),
    }
    return render(request, "public/site/front.html", page)


@public_cached
def search(request: HttpRequest) -> HttpResponse:
    """An exact code or ISIN leads straight to the instrument's page."""
    instruments, word = published_instruments(), request.GET.get("q", "").strip()
    if word and set(request.GET) == {"q"}:
        exact = list(instruments.filter(Q(code__iexact=word) | Q(isin__iexact=word))[:2])
        if len(exact) == 1:
            return redirect(_page_of(exact[0]))
    page = {"title": _("Instruments"), "table": INSTRUMENTS.bind(request, instruments)}
    return render(request, "public/site/search.html", page)


@public_cached
def downloads(request: HttpRequest) -> HttpResponse:
    asked = day_from(request)

    def files(each: Publication) -> list[tuple[str, str]]:
        day = each.day_for(asked)
        if day is None or (asked and not each.by_day):
            return []
        when = day.isoformat() if asked else LATEST
        return [
            (name.upper(), reverse("public_site:download", args=[when, each.name, name])) for name in FORMATS
        ]

    page: dict[str, Any] = {
        "title": _("Downloads"),
        "asked": asked,
        "groups": [
            (label, [(each, each.page(asked), files(each)) for each in group])
            for label, group in GROUPS.items()
        ],
    }
    return render(request, "public/site/downloads.html", page)


@public_cached
def download(request: HttpRequest, when: str, name: str, file_format: str) -> HttpResponse:
    """An address with a day gives that day's table or nothing, never an earlier day's in its place."""
    publication = PUBLICATIONS.get(name)
    if publication is None or file_format not in FORMATS or (when != LATEST and not publication.by_day):
        raise Http404
    inner = copy(request)
    inner.GET = QueryDict(urlencode({"date": "" if when == LATEST else when}))
    asked = day_from(inner)
    day = publication.day_for(asked)
    if day is None or asked not in (None, day):
        raise Http404
    path, _mark, query = publication.page(day).partition("?")
    inner.GET = QueryDict(f"{query}&{publication.format_key}={file_format}")
    try:
        resolve(path).func(inner)
    except Download as file:
        file.response["Content-Disposition"] = str(
            content_disposition_header(True, f"{name}-{day}.{file_format}")
        )
        return file.response
    raise Http404
