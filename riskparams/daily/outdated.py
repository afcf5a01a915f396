"""Telling programs that the figures which they read should have been replaced by now."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django.db.models import BooleanField as Flag
from django.db.models import ExpressionWrapper, Q, QuerySet

from audit.runs.models import Run
from audit.runs.queries import versions
from core.api import BooleanField
from riskparams.safeguards.queries import overdue_day


def awaited_after(run: Run) -> date | None:
    """The day whose figures are overdue, if `run` is still its market's latest."""
    is_latest = not versions(run.kind, published=True).filter(as_of__gt=run.as_of).exists()
    return overdue_day(run.as_of) if is_latest else None


def with_outdated(rows: QuerySet[Any], runs: Iterable[Run]) -> QuerySet[Any]:
    """Adds `outdated` to the rows of these runs."""
    old = Q(run__in=[0, *(run.pk for run in runs if awaited_after(run))])
    return rows.annotate(outdated=ExpressionWrapper(old, Flag()))


def outdated_field() -> BooleanField:
    return BooleanField(help_text="Whether the next day's figures are overdue, or have been held back.")
