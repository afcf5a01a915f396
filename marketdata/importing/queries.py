from collections.abc import Collection
from datetime import date, datetime

from marketdata.importing.models import Import


def days_touched(since: datetime, kinds: Collection[str] | None = None) -> dict[date, datetime]:
    """For each day whose data an import added or corrected after `since`, when that last happened."""
    imports = Import.objects.filter(imported_at__gt=since).order_by("imported_at")
    if kinds is not None:
        imports = imports.filter(kind__in=list(kinds))
    return {
        date.fromisoformat(day): moment
        for days, moment in imports.values_list("days", "imported_at")
        for day in days
        if moment
    }
