"""The day's intraday shifts, which need no decision (RM 2.12), are reported to the Market Risk Committee."""

from datetime import datetime, timedelta

from django.conf import settings
from django.db.models import Count
from django.urls import reverse
from django.utils import translation

from committee.mail.services import post
from committee.members.models import Committee
from committee.members.queries import sitting
from core.clock import ALMATY
from core.i18n import Message, msg
from riskparams.daily.results import BoundKind
from riskparams.formulas.shifts.moves import Side
from riskparams.shifts.models import Shift

MOST_LISTED = 30
CATCH_UP = timedelta(days=7)
"""How far back days are still reported, after the schedule has stood still."""


def report_shifts(now: datetime) -> None:
    """One letter for a day that has closed, and another if a shift is made after that."""
    last = now.date() - timedelta(days=now.time() < settings.END_OF_DAY_AT)
    closed = Shift.objects.filter(day__range=(last - CATCH_UP, last))
    for day, count in closed.values_list("day").annotate(Count("pk")).order_by("day"):
        listed = closed.filter(day=day).select_related("instrument").order_by("number")[:MOST_LISTED]
        lines = [_line(shift) for shift in listed]
        if count > MOST_LISTED:
            lines.append(msg("The first %(shown)s of %(count)s.", shown=MOST_LISTED, count=count))
        post(
            f"shifts {day} {count}",
            [seat.user for seat in sitting(Committee.MARKET_RISK)],
            msg("Intraday shifts on %(day)s: %(count)s", day=day, count=count),
            lines,
            f"{reverse('shifts:report')}?date={day}",
        )


def _line(shift: Shift) -> Message:
    with translation.override(None):  # the label is stored untranslated, like every other word
        corridor = Message(str(BoundKind(shift.kind).label))
    return msg(
        "%(time)s %(code)s, %(corridor)s, %(side)s: from %(before)s to %(after)s. %(reason)s",
        time=f"{shift.at.astimezone(ALMATY):%H:%M}",
        code=shift.instrument.code,
        corridor=corridor,
        side=Side(shift.side).label,
        before=shift.before,
        after=shift.after,
        reason=shift.reason,
    )
