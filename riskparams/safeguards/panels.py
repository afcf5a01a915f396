"""On Home: the figures that wait for staff."""

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from core.access import Permission, request_permissions
from core.panels import panel
from riskparams.safeguards.models import State
from riskparams.safeguards.queries import held

MOST_SHOWN = 5


@panel("home", order=1)
def waiting(request: HttpRequest, subject: None) -> SafeString | None:
    if not request_permissions(request) & {Permission.RUN_CALCULATIONS, Permission.CLOSE_VOTE}:
        return None
    batches = list(held().filter(state=State.WAITING)[:MOST_SHOWN])
    return render_to_string("riskparams/safeguards/home.html", {"batches": batches}) if batches else None
