from collections.abc import Collection
from datetime import date, datetime

from django.db.models.functions import Coalesce

from marketdata.importing.models import Import


def days_touched(since: datetime, kinds: Collection[str] | None = None) -> dict[date, datetime]:
    """For each day whose data an import, or its undoing, changed after `since`: when that last happened."""
    imports = Import.objects.annotate(at=Coalesce("undone_at", "imported_at")).filter(at__gt=since)
    if kinds is not None:
        imports = imports.filter(kind__in=list(kinds))
    return {
        date.fromisoformat(day): moment
        for days, moment in imports.order_by("at").values_list("days", "at")
        for day in days
    }
