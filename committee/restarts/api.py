from typing import Any

from django.http import HttpRequest

from committee.proposals.api import PROPOSAL_DETAIL
from committee.proposals.models import Proposal
from committee.restarts.services import propose_restart
from committee.restarts.views import RestartForm
from core.access import Permission, actor_of
from core.api import Routes

routes = Routes("New proposals")


@routes.post("proposals/new/restart/", PROPOSAL_DETAIL, Permission.PROPOSE, body=RestartForm, status=201)
def propose(request: HttpRequest, **values: Any) -> Proposal:
    """Draft a new start for an instrument's price series, or its preliminary rate."""
    return propose_restart(actor_of(request), **values)


urlpatterns = routes.patterns()
