"""The participants that have, or had, values of their own."""

from datetime import date
from typing import Any

from django.db.models import Count, Max, Q, QuerySet

from riskparams.register.models import Entry
from riskparams.register.queries import in_force


def participants(day: date) -> list[dict[str, Any]]:
    """Each one's code, its number of values in force on `day`, and when it was last given one."""
    own = Entry.objects.exclude(participant="")
    current = Q(pk__in=in_force(day).exclude(participant="").values("pk"))
    counted = own.values("participant").annotate(
        values=Count("pk", filter=current), changed=Max("recorded_at")
    )
    return [dict(row) for row in counted.order_by("participant")]


def entries_of(participant: str) -> QuerySet[Entry]:
    """Every value ever given to a participant, the newest first."""
    return Entry.objects.filter(participant=participant).order_by("-effective_from", "-pk")
