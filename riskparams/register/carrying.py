"""Carrying a renamed security's values over to its new code."""

from collections.abc import Mapping

from django.db.models import QuerySet

from audit.trail.services import record
from core import clock
from core.access import Actor
from riskparams.register.events import VALUES_CARRIED
from riskparams.register.models import Carried, Entry


def carry(actor: Actor, entries: QuerySet[Entry], present: Mapping[str, str]) -> None:
    """Copy those of `entries` that name a former code, in their order, under the code that `present` gives.

    A copy keeps its term and its decision, and from now on takes the place of its original.
    """
    originals = entries.filter(instrument__in=list(present), carried_to=None).order_by("pk")
    now, links = clock.now(), []
    for original in list(originals):
        values = {name: getattr(original, name) for name in Entry.sealed_fields}
        copy = Entry.objects.create(
            **values | {"instrument": present[original.instrument], "recorded_at": now}
        )
        links.append(Carried.objects.create(original=original, copy=copy))
    for code in sorted({link.copy.instrument for link in links}):
        own = [link for link in links if link.copy.instrument == code]
        seals = [*(link.copy for link in own), *own]
        record(actor, VALUES_CARRIED, subject=code, params={"count": len(own)}, seals=seals)
