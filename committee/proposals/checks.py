"""Has `verify` check proposals, whose rows may change, against their revisions, which cannot."""

from collections.abc import Iterator
from datetime import datetime

from audit.trail.verification import integrity_check
from committee.proposals.models import Proposal, Revision
from committee.proposals.revisions import intact_revision
from core.errors import Refused
from core.i18n import Message, msg


@integrity_check
def proposals_match_their_revisions(since: datetime | None = None) -> Iterator[Message]:
    """A short check takes those revised `since`. Closing a vote and publishing check theirs anyway."""
    proposals = Proposal.objects.order_by("pk")
    if since is not None:
        proposals = proposals.filter(pk__in=Revision.objects.filter(at__gte=since).values("proposal"))
    for proposal in proposals:
        try:
            intact_revision(proposal)
        except (Refused, Revision.DoesNotExist):
            yield msg("Proposal %(label)s differs from its latest revision.", label=proposal.label)
