from collections.abc import Callable
from datetime import date
from http import HTTPStatus

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from core.access import public_cached
from public.corrections import marks
from public.log.queries import entry_of
from public.why.queries import Busy, day_explanation, price_explanation
from riskparams.catalogue import Market
from riskparams.daily.queries import day_runs
from riskparams.daily.storing import TABLES
from riskparams.explanations.focus import chapter_at, in_a_sentence
from riskparams.explanations.queries import Explanation
from riskparams.explanations.rendering import shown_value, workings
from valuation.prices.queries import price_rows


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise Http404 from None


def of_day(request: HttpRequest, market: str, day: str, subject: str) -> Explanation:
    runs = day_runs(market, day=_day(day), published=True) if market in set(Market) else []
    run = marks.version_asked(request, runs[0] if runs else None)
    if run and "\0" not in subject and (found := day_explanation(run, subject)):
        return found
    raise Http404


def of_price(day: str, code: str) -> Explanation:
    rows = price_rows(_day(day), _day(day), published=True).select_related("run", "instrument")
    if "\0" not in code and (
        found := price_explanation(get_object_or_404(rows, instrument__code=code, price__isnull=False))
    ):
        return found
    raise Http404


@public_cached
def day(request: HttpRequest, market: str, day: str, subject: str) -> HttpResponse:
    return _page(request, "day", lambda: of_day(request, market, day, subject))


@public_cached
def price(request: HttpRequest, day: str, code: str) -> HttpResponse:
    return _page(request, "prices", lambda: of_price(day, code))


def _page(request: HttpRequest, kind: str, explain: Callable[[], Explanation]) -> HttpResponse:
    try:
        found = explain()
    except Busy:
        response = render(request, "429.html", status=HTTPStatus.TOO_MANY_REQUESTS)
        response["Retry-After"] = "5"
        return response
    focus = chapter_at(found, request.GET.get("at", ""))
    page = {
        "sentence": focus and in_a_sentence(found, focus),
        "part": focus and found.chapters.index(focus) + 1,
        "title": _("How %(subject)s was calculated") % {"subject": found.subject},
        "explanation": found,
        "run": found.run,
        "is_price": kind == "prices",
        "notices": "" if kind == "prices" else marks.notices(found.run, list(TABLES)),
        "entry": entry_of(kind, found.run.pk),
        "results": [(each, each.result and shown_value(each.result)) for each in found.chapters],
        "workings": workings(request, found, public=True),
    }
    return render(request, "public/why/explanation.html", page)
