from datetime import date
from typing import Any

from django.http import HttpRequest

from committee.fixings.services import propose_exclusion
from committee.fixings.views import ExclusionForm
from committee.proposals.api import PROPOSAL_DETAIL
from committee.proposals.models import Proposal
from core.access import Permission, actor_of
from core.api import Routes

routes = Routes("New proposals")


@routes.post("proposals/new/exclusion/", PROPOSAL_DETAIL, Permission.PROPOSE, body=ExclusionForm, status=201)
def propose(request: HttpRequest, date: date, **values: Any) -> Proposal:
    """Draft the exclusion of deals from a day's fixings, or their return."""
    return propose_exclusion(actor_of(request), date, **values)


urlpatterns = routes.patterns()
