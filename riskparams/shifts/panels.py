from typing import Any

from django.db.models import Count
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from audit.runs.queries import latest as newest
from core.access import Permission, request_permissions
from core.panels import panel
from riskparams.daily.queries import run_kind
from riskparams.shifts import queries
from riskparams.shifts.models import Revision, Shift
from riskparams.shifts.mornings import family_of
from riskparams.shifts.runs import SHIFT

RECENT_DAYS = 3


@panel("home", order=45)
def recent_shifts(request: HttpRequest, subject: None) -> SafeString | None:
    """The Committee learns of the shifts that were made without it, and staff of the signals that wait."""
    held = request_permissions(request)
    if Permission.READ not in held:
        return None
    days = list(Shift.objects.values_list("day").annotate(Count("pk")).order_by("-day")[:RECENT_DAYS])
    waiting = Permission.SHIFT_BOUNDS in held and queries.waiting_signals(queries.current_day()).count()
    context = {"days": days, "waiting": waiting}
    return render_to_string("riskparams/shifts/home.html", context) if days or waiting else None


@panel("explanation", order=5)
def later_shifts(request: HttpRequest, found: Any) -> SafeString | None:
    """An explanation of the morning, or of an earlier shift, points to that of the bounds in force."""
    run, instrument = found.run, found.instrument
    if instrument is None or run.kind not in (SHIFT.name, run_kind(run.market)):
        return None
    same = Revision.objects.filter(run__market=run.market, run__as_of=run.as_of, family=family_of(instrument))
    latest = same.order_by("pk").last()
    if latest is None or not queries.has_moved(latest, instrument):
        return None
    if latest.calculation in (run, newest(run.kind, run.as_of, run.market)):  # the page itself says so
        return None
    return render_to_string("riskparams/shifts/later.html", {"revision": latest, "code": instrument.code})
