from typing import Any, NamedTuple

from django.db.models import QuerySet

from audit.runs.models import Run
from audit.runs.services import load_results
from committee.decisions.queries import public_notices
from committee.disclosures.gathering import quarter_of
from committee.disclosures.kinds import DISCLOSURE
from committee.proposals.models import Proposal


class Disclosure(NamedTuple):
    market: str
    quarter: str
    decision: str
    figures: dict[str, Any]
    run: Run


def proposals() -> QuerySet[Proposal]:
    return Proposal.objects.filter(kind=DISCLOSURE.name).order_by("pk")


def published_disclosures(market: str | None = None) -> list[Disclosure]:
    """The last approved for each quarter and market, the latest quarter first."""
    notices = public_notices().filter(kind=DISCLOSURE.name, **({"market": market} if market else {}))
    found: dict[tuple[str, str], Disclosure] = {}
    for notice in notices.select_related("decision__proposal__run"):
        if (run := notice.proposal.run) and (key := (quarter_of(run.as_of), run.market)) not in found:
            found[key] = Disclosure(run.market, key[0], notice.decision.number, load_results(run), run)
    return [found[key] for key in sorted(found, reverse=True)]
