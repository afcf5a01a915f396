"""The day's checklist on staff's Home: files, run, exceptions, published."""

from datetime import date
from typing import NamedTuple

from django.urls import reverse

from committee.readiness.needs import Way, importing
from core import clock
from core.access import Permission
from core.display import show
from core.i18n import Message, msg
from marketdata.calendar.queries import trading_calendar
from marketdata.inbox.models import Expected
from marketdata.inbox.queries import files_due, unmended
from riskparams.daily.history import Standing, latest_versions, standing
from riskparams.daily.models import EndOfDay
from riskparams.daily.schedule import hour_of
from riskparams.safeguards.models import HELD, State


class Line(NamedTuple):
    """`tone` is that of its badge."""

    label: Message
    state: Message
    tone: str
    detail: Message | str = ""
    way: Way | None = None


class Checklist(NamedTuple):
    day: date
    lines: list[Line]


def checklists() -> list[Checklist]:
    """The current trading day, after the one before it if that is still not published."""
    calendar = trading_calendar()
    day = calendar.on_or_before(clock.today())
    published = EndOfDay.objects.exclude(published_at=None)
    before = calendar.previous(day)
    behind = published.filter(date__lt=before).exists() and not published.filter(date__gte=before).exists()
    return [Checklist(each, _lines(each)) for each in ([before, day] if behind else [day])]


def _lines(day: date) -> list[Line]:
    version = latest_versions().filter(date=day).first()
    late = clock.now() >= hour_of(day)
    return [
        *_files(day, late=late),
        _run(day, version, late=late),
        _exceptions(version),
        _published(day, version),
    ]


def _files(day: date, *, late: bool) -> list[Line]:
    lines = []
    for due in files_due(day):
        if due.is_complete:
            lines.append(Line(due.label, msg("Arrived"), "good", show(due.came[-1])))
        else:
            detail = msg(
                "Files expected: %(expected)s, arrived: %(arrived)s.",
                expected=due.files,
                arrived=len(due.came),
            )
            state, tone = (msg("Late"), "bad") if late else (msg("Awaited"), "")
            lines.append(Line(due.label, state, tone, detail, importing(due.kind) if late else None))
    if not Expected.objects.exists():
        way = Way(msg("Choose"), reverse("inbox:expected"), Permission.EDIT_MARKET_DATA)
        detail = msg("Say which, and the day runs as soon as they have come.")
        lines.append(Line(msg("Files expected each day"), msg("Not chosen"), "", detail, way))
    for arrival in unmended(clock.at(day)).filter(day=day):
        address = (
            reverse("imports:detail", args=[arrival.entry_id])
            if arrival.entry_id
            else reverse("inbox:arrivals")
        )
        label = Message("%(value)s", {"value": str(arrival)})
        lines.append(
            Line(label, msg("Failed"), "bad", Message.from_json(arrival.summary), Way(msg("Open"), address))
        )
    return lines


def _run(day: date, version: EndOfDay | None, *, late: bool) -> Line:
    label = msg("End-of-day run")
    if version is None:
        detail = msg(
            "It starts when the expected files have come, or at %(time)s.", time=f"{hour_of(day):%H:%M}"
        )
        way = Way(msg("Run a day"), reverse("daily:run"), Permission.RUN_CALCULATIONS)
        return Line(label, msg("Not run"), "warn" if late else "", detail, way)
    way = Way(msg("Open"), version.get_absolute_url())
    if version.finished_at is None:
        state = standing(version)
        return Line(label, state.label, "info" if state is Standing.RUNNING else "bad", "", way)
    return Line(label, msg("Done"), "good", show(version.finished_at), way)


def _exceptions(version: EndOfDay | None) -> Line:
    """The checks' new findings, among which the steps' failures count as one."""
    label = msg("Exceptions")
    batch = version.batches.first() if version and version.finished_at else None
    if version is None or batch is None:
        return Line(label, msg("Later"), "")
    found, way = batch.findings.filter(is_new=True).order_by("pk"), Way(msg("Open"), batch.get_absolute_url())
    if holding := list(found.filter(confirmed_at=None)) if batch.state in HELD else []:
        detail = msg(
            "To mend or confirm: %(count)s. The first: %(first)s", count=len(holding), first=holding[0].words
        )
        return Line(label, State(batch.state).label, "bad", detail, way)
    if batch.state in HELD:
        return Line(label, State(batch.state).label, "bad", batch.title, way)
    if found.filter(confirmed_at__isnull=False).exists():
        return Line(label, msg("Confirmed"), "good", "", way)
    return (
        Line(label, State(batch.state).label, "warn", "", way)
        if found
        else Line(label, msg("No exceptions"), "good")
    )


def _published(day: date, version: EndOfDay | None) -> Line:
    label = msg("Publication")
    public = EndOfDay.objects.filter(date=day).exclude(published_at=None).order_by("version").last()
    if public and version and version.pk == public.pk:
        return Line(label, msg("Published"), "good", show(public.published_at))
    if public:
        return Line(label, msg("Published"), "warn", msg("A later version of the day is not published."))
    if version and version.finished_at:
        return Line(label, msg("Not published"), "bad")
    return Line(label, msg("Later"), "")
