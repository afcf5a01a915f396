"""On Home: the requests that this person can answer, and the reminder of an upgraded installation."""

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from audit.approvals.services import is_exempt, objection, waiting
from core.access import Permission, actor_of, request_permissions
from core.panels import panel

MOST_SHOWN = 10


@panel("home", order=2)
def requests(request: HttpRequest, subject: None) -> SafeString | None:
    if Permission.READ not in request_permissions(request):
        return None
    own = [each for each in waiting()[:MOST_SHOWN] if objection(actor_of(request), each) is None]
    page = {"approvals": own, "exempt": is_exempt()}
    return render_to_string("audit/approvals/home.html", page, request) if any(page.values()) else None
