"""Finding the version of a run that counts."""

from datetime import date
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet

from audit.runs.kinds import RunKind
from audit.runs.models import Run


def versions(kind: RunKind | str, market: str | None = None, *, published: bool = False) -> QuerySet[Run]:
    """Every run of a kind: in all markets unless one is named, and only the public ones if `published`."""
    runs = Run.objects.filter(kind=kind if isinstance(kind, str) else kind.name)
    if market is not None:
        runs = runs.filter(market=str(market))
    return runs.filter(published_at__isnull=False) if published else runs


def current(kind: RunKind | str, market: str | None = None, *, published: bool = False) -> QuerySet[Run]:
    """Each market's and day's highest version. Use it as `rows.filter(run__in=current(…))`."""
    runs = versions(kind, market, published=published)
    later = runs.filter(market=OuterRef("market"), as_of=OuterRef("as_of"), version__gt=OuterRef("version"))
    return runs.filter(~Exists(later))


def of_current(rows: QuerySet[Any], kind: str, market: str, *, published: bool) -> QuerySet[Any]:
    """The rows of a market's `current` runs. As a join, it lets PostgreSQL stop after the newest few."""
    later = versions(kind, market, published=published).filter(
        as_of=OuterRef("run__as_of"), version__gt=OuterRef("run__version")
    )
    rows = rows.filter(~Exists(later), run__kind=kind, run__market=str(market))
    return rows.filter(run__published_at__isnull=False) if published else rows


def latest(
    kind: RunKind | str, as_of: date | None = None, market: str | None = None, *, published: bool = False
) -> Run | None:
    """The highest version for exactly the day `as_of`, or for the last day that has one."""
    runs = versions(kind, market, published=published)
    return (runs.filter(as_of=as_of) if as_of else runs).order_by("as_of", "version", "pk").last()
