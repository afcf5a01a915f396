from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from audit.runs.services import load_results
from committee.disclosures.kinds import DISCLOSURE
from committee.proposals.models import Proposal
from core.panels import panel


@panel("proposal_top", order=10)
def disclosed_figures(request: HttpRequest, proposal: Proposal) -> SafeString | None:
    """Members see what the public will, from the same template."""
    if proposal.kind != DISCLOSURE.name or not proposal.run:
        return None
    return render_to_string("committee/disclosures/figures.html", {"figures": load_results(proposal.run)})
