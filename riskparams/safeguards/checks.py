"""Has `verify` check the corrections' lists, and lets a decision turn the second person off."""

from collections.abc import Iterator
from datetime import datetime

from audit.approvals.services import WAIVERS
from audit.runs.checks import DAMAGED
from audit.runs.services import read_stored
from audit.trail.verification import integrity_check
from core import clock
from core.i18n import Message, msg
from riskparams.catalogue import Market
from riskparams.register.queries import snapshot
from riskparams.safeguards.models import Correction


@integrity_check
def lists_match_their_names(since: datetime | None = None) -> Iterator[Message]:
    """A correction's seal covers the name of its list of figures, and the name covers the content."""
    corrections = Correction.objects.filter(published_at__gte=since) if since else Correction.objects.all()
    for number, digest in corrections.values_list("number", "changes_id"):
        try:
            read_stored(digest)
        except DAMAGED:
            yield msg("The stored figures of correction %(number)s are damaged.", number=number)


WAIVERS.add(
    "decision", lambda: not snapshot(Market.STOCK, clock.today(), instruments=[]).value("second_person")
)
