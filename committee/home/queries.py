"""The dates that the Committee must keep."""

from datetime import date, timedelta

from django.db.models import QuerySet

from committee.home.models import MethodologyReview
from riskparams.register.models import Entry
from riskparams.register.queries import in_force

METHODOLOGY_APPROVED = date(2023, 7, 1)
"""RM leaves its day of entry into force blank, so the three years run from its approval."""
METHODOLOGY_NOTICE = timedelta(days=90)
EXPIRY_NOTICE = timedelta(days=14)


def methodology_reviewed() -> date:
    latest = MethodologyReview.objects.order_by("pk").last()
    return latest.day if latest else METHODOLOGY_APPROVED


def methodology_due() -> date:
    """Three years after the last review. RM 54.2."""
    day = methodology_reviewed()
    return date(day.year + 3, day.month, min(day.day, 28) if day.month == 2 else day.day)


def expiring(day: date) -> QuerySet[Entry]:
    """Values in force on `day` whose last day is near, the soonest first."""
    soon = in_force(day).filter(last_day__range=(day, day + EXPIRY_NOTICE))
    return soon.exclude(parameter="deal_excluded").order_by("last_day", "pk")
