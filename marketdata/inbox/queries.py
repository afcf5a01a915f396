"""Which of a day's files have come. A file that was uploaded by hand counts as one from the inbox does."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from django.db.models import Exists, OuterRef, QuerySet

from core import clock
from core.i18n import Message
from marketdata.calendar.queries import trading_calendar
from marketdata.formulas.calendar import TradingCalendar
from marketdata.importing.declaring import IMPORT_KINDS
from marketdata.importing.models import Import
from marketdata.inbox.models import Arrival, Expected, Outcome

TRADING = ("prices", "deals", "orders", "repo-deals")
"""The day's own trading. No earlier file can stand in for these, so a day does not go out without them."""
OF_THE_DAY = (*TRADING, "curve-parameters", "tonia", "swap-rates")
"""The kinds that count for the days of their rows. Any other counts for the day on which it comes."""
FOR_TOMORROW = ("official-rates",)
"""These count for the trading day before their rows, which is when they are set."""
FAILURES_SHOWN_FOR = timedelta(days=7)


@dataclass(frozen=True)
class Due:
    """One expected kind on one day, with the moments at which its files came, in order."""

    kind: str
    files: int
    came: list[datetime]

    @property
    def label(self) -> Message:
        return IMPORT_KINDS[self.kind].label

    @property
    def is_complete(self) -> bool:
        return len(self.came) >= self.files

    @property
    def holds_the_day(self) -> bool:
        return self.kind in TRADING


def files_due(day: date) -> list[Due]:
    """Each kind that is expected on a trading day."""
    expected = Expected.objects.filter(since__lte=day, kind__in=list(IMPORT_KINDS)).order_by("kind")
    calendar = trading_calendar()
    return [
        Due(each.kind, each.files, sorted(dict(_came(each.kind, day, calendar)).values()))
        for each in expected
    ]


def complete_at(day: date) -> datetime | None:
    """When the last of the day's expected files came; None while one is awaited, or if none is expected."""
    due = files_due(day)
    if not due or not all(each.is_complete for each in due):
        return None
    return max(each.came[each.files - 1] for each in due)


def unmended(since: datetime | None = None) -> QuerySet[Arrival]:
    """The failed files that nobody has imported or discarded, and that no file of their name has replaced."""
    sound = Arrival.objects.exclude(outcome=Outcome.FAILED)
    replaced = sound.filter(kind=OuterRef("kind"), name=OuterRef("name"), pk__gt=OuterRef("pk"))
    by_hand = Import.objects.filter(
        kind=OuterRef("kind"), name=OuterRef("name"), imported_at__gt=OuterRef("at")
    )
    settled = (Import.State.DONE, Import.State.DISCARDED, Import.State.NOTHING_NEW, Import.State.UNDONE)
    failed = Arrival.objects.filter(outcome=Outcome.FAILED, at__gte=since or clock.now() - FAILURES_SHOWN_FOR)
    return failed.exclude(entry__state__in=settled).filter(~Exists(replaced), ~Exists(by_hand)).order_by("pk")


def _came(kind: str, day: date, calendar: TradingCalendar) -> Iterator[tuple[str, datetime]]:
    """The day's files by content, the latest first, so that a dictionary keeps each one's first time."""
    following = calendar.next(day)
    imports = Import.objects.filter(kind=kind, state=Import.State.DONE).exclude(name="")
    arrivals = Arrival.objects.filter(kind=kind, day=day).exclude(outcome=Outcome.FAILED)
    dated = kind in OF_THE_DAY or kind in FOR_TOMORROW
    if dated:
        first, last = (day, day) if kind in OF_THE_DAY else (day + timedelta(1), following)
        covering = imports.filter(first_day__lte=last, last_day__gte=first)
        found = [
            (each.file_id, each.imported_at)
            for each in covering.only("file", "imported_at", "days")
            if any(first <= touched <= last for touched in each.touched_days)
        ]
        arrivals = arrivals.filter(outcome=Outcome.EMPTY)
    else:
        within = imports.filter(imported_at__gte=clock.at(day), imported_at__lt=clock.at(following))
        found = list(within.values_list("file", "imported_at"))
    found += arrivals.values_list("sha256", "at")
    yield from sorted(((content, at) for content, at in found if at), key=lambda pair: pair[1], reverse=True)
