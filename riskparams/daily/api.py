from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from audit.jobs.api import JOB
from audit.jobs.models import Job
from audit.runs.models import Run
from core.access import Permission, actor_of
from core.api import (
    BooleanField,
    CharField,
    DateField,
    DecimalField,
    IntegerField,
    JSONField,
    NestedField,
    Routes,
    serializer,
)
from core.tables import DayFilter, Filter
from riskparams.daily import history, queries, services
from riskparams.daily.changes import largest_changes, market_runs_of
from riskparams.daily.models import EndOfDay, StepRecord
from riskparams.daily.moves import MOVES, move
from riskparams.daily.publishing import publish_day
from riskparams.daily.results import Bound, BoundKind, DefaultRate, Figures, TermRate
from riskparams.daily.views import PublishForm, RunForm
from riskparams.safeguards.api import BATCH

routes = Routes("End of day")
RUN = Permission.RUN_CALCULATIONS

_DAY = serializer(
    "RunDay",
    Figures,
    date=DateField("run__as_of", "The day of the market data."),
    applies_on="run__applies_on",
    market="run__market",
    version=IntegerField("run__version", "Rises when the day is recalculated."),
)
INSTRUMENT_DAY = serializer("InstrumentDay", Figures, "", _DAY, instrument="instrument__code")
_NEAREST, _RANGE = (
    "For the nearest settlement day, in `unit`.",
    "A bond's is in tenge, with accrued interest.",
)
_MOVE = "The rate of rise or fall of RM 46.6, in percent. FX only."
FIGURES = serializer(
    "DailyFigures",
    Figures,
    "price currency unit margin_rate concentration_rate default_rate",
    INSTRUMENT_DAY,
    **{name: DecimalField(partial(move, name), _MOVE, allow_null=True) for name in MOVES},
    **{f"corridor_{end}": DecimalField(help_text=_NEAREST, allow_null=True) for end in ("low", "high")},
    **{
        f"range_{level}_{end}": DecimalField(help_text=_RANGE, allow_null=True)
        for level in (1, 2)
        for end in ("low", "high")
    },
)
_DAYS = IntegerField(help_text="Calendar days from `applies_on` to settlement or closing.")
BOUND = serializer(
    "DailyBound",
    Bound,
    "kind currency unit low centre high opening_price",
    INSTRUMENT_DAY,
    days=_DAYS,
    opens_in=IntegerField(help_text="Calendar days from `applies_on` to a repo's or swap's opening."),
    revision=IntegerField(help_text="0 until an intraday shift changes the row."),
)
TERM_RATE = serializer(
    "DailyTermRate",
    TermRate,
    "tenor rate rise fall concentrated_rise concentrated_fall",
    INSTRUMENT_DAY,
    days=_DAYS,
)
DEFAULT_RATE = serializer("DailyDefaultRate", DefaultRate, "currency counterparty rate", _DAY)

VERSION = serializer(
    "EndOfDay",
    EndOfDay,
    "id date applies_on version cause started_at finished_at published_at",
    job="job_id",
    state=CharField(history.standing, choices=history.Standing),
)
STEP = serializer(
    "EndOfDayStep",
    StepRecord,
    "name state seconds",
    label=CharField(),
    missing=CharField(many=True),
    failures=JSONField(help_text="Pairs of a subject and a reason."),
    runs=IntegerField(lambda step: [run.pk for run in step.runs.all()], many=True),
)
DETAIL = serializer(
    "EndOfDayDetail",
    None,
    "",
    VERSION,
    unadopted=JSONField(help_text="The illustrative defaults that it rests on, by market."),
    withheld=JSONField(help_text="The same for the markets that are left out of its publication."),
    batch=NestedField(BATCH, lambda version: version.batches.first(), allow_null=True),
    stale=BooleanField(
        lambda version: version.date in history.stale_days(),
        "Whether an earlier day has been recalculated since.",
    ),
    steps=NestedField(STEP, lambda version: version.steps.prefetch_related("runs"), many=True),
)
CHANGE = serializer(
    "DailyChange",
    None,
    "price_before price price_change margin_rate_before margin_rate margin_change",
    market=CharField(),
    instrument=CharField(),
)


def declare_results(where: Routes, prefix: str, runs_of: Callable[..., list[Run]], **options: Any) -> None:
    """The four lists of daily results. `runs_of` takes the request and the parts of the address."""
    instrument, currency = {"instrument": "instrument__code"}, {"currency": "currency"}

    @where.rows(prefix, FIGURES, match=instrument, **options)
    def figures(request: HttpRequest, **address: Any) -> QuerySet[Any]:
        """Each instrument's price, margin rate and bounds in force, shifts included."""
        return queries.figures_in_force(runs_of(request, **address))

    @where.rows(
        f"{prefix}bounds/",
        BOUND,
        match=instrument | currency,
        filters=[Filter("kind", "", BoundKind.choices)],
        **options,
    )
    def bounds(request: HttpRequest, **address: Any) -> QuerySet[Bound]:
        """Every range and corridor in force, by settlement day, term and currency."""
        return queries.bounds_in_force(runs_of(request, **address))

    @where.rows(f"{prefix}interest-risk/", TERM_RATE, match=instrument, **options)
    def terms(request: HttpRequest, **address: Any) -> QuerySet[TermRate]:
        """Repo and swap rates with their interest-rate risk, by key tenor."""
        return queries.terms_in_force(runs_of(request, **address))

    @where.rows(f"{prefix}default-rates/", DEFAULT_RATE, match=currency, **options)
    def default_rates(request: HttpRequest, **address: Any) -> QuerySet[DefaultRate]:
        """The default rates of money."""
        return queries.default_rates(runs_of(request, **address))


@routes.rows("daily/", VERSION, filters=[DayFilter("date", ""), DayFilter("applies_on", "")])
def days(request: HttpRequest) -> QuerySet[EndOfDay]:
    """Every version of every end-of-day run, the latest first."""
    return history.all_versions()


@routes.post("daily/", JOB, RUN, body=RunForm, status=202)
def run(request: HttpRequest, first: date, last: date | None, reason: str) -> Job:
    """Run the end of day. A clean run publishes itself, and a day run before gets a new version.

    If that changes published figures, the day's `batch` waits as a correction.
    """
    return services.start_days(actor_of(request), first, last, reason)


@routes.post("daily/redo/", JOB, RUN, status=202)
def redo(request: HttpRequest) -> Job:
    """Run again the days that started from a state which has been recalculated since."""
    return services.redo_stale_days(actor_of(request))


@routes.get("daily/<int:id>/", DETAIL)
def day(request: HttpRequest, id: int) -> EndOfDay:
    """One version, with its steps and their failures."""
    return get_object_or_404(history.all_versions(), pk=id)


@routes.post("daily/<int:id>/publish/", DETAIL, RUN, body=PublishForm)
def publish(request: HttpRequest, id: int, reason: str, note: str) -> EndOfDay:
    """Confirm all that holds a version. It stays `waiting` if it then needs a second person."""
    publish_day(actor_of(request), day(request, id).pk, reason, note)
    return day(request, id)


@routes.rows(
    "daily/<int:id>/changes/",
    CHANGE,
    query={"against": CharField(help_text="By default, the day before.", choices=["version"])},
)
def changes(request: HttpRequest, id: int) -> list[Any]:
    """The prices and margin rates that changed, the largest change first."""
    return largest_changes(market_runs_of(day(request, id)), same_day=request.GET.get("against") == "version")


declare_results(routes, "daily/<int:id>/figures/", lambda request, id: market_runs_of(day(request, id)))


urlpatterns = routes.patterns()
