from datetime import date
from typing import Any

from audit.jobs.models import Job
from audit.jobs.services import enqueue
from audit.runs.services import Computed, compute, store
from audit.trail.services import action
from committee.disclosures.gathering import gather, quarter_of
from committee.disclosures.kinds import DISCLOSURE, PARAMETER, fingerprint
from committee.disclosures.runs import DISCLOSURE_RUN
from committee.proposals import rules
from committee.proposals.drafting import ItemDraft, draft
from committee.proposals.models import Proposal
from core import clock
from core.access import Actor, Permission
from core.errors import InvalidInput
from core.i18n import msg
from riskparams.catalogue import Market
from riskparams.daily.queries import market_runs
from riskparams.register.keys import Key

JOB = "disclosure"


@action(Permission.PROPOSE)
def start_disclosure(actor: Actor, market: str, as_of: date) -> Job:
    """Queue the calculation. A second click while it runs gives the same job."""
    rules.require_editor(actor, DISCLOSURE)
    if as_of > clock.today():
        raise InvalidInput(msg("%(day)s has not come yet, so it has no market data.", day=as_of))
    if not market_runs(market, published=True).filter(as_of__lte=as_of).exists():
        raise InvalidInput(msg("No figures of this market were published by that day."))
    return enqueue(actor, JOB, {"market": Market(market), "as_of": as_of}, key=f"{market} {as_of}")


def propose_disclosure(actor: Actor, market: str, as_of: date) -> Proposal:
    """Calculate the quarter of `as_of` up to that day, and draft it. Call it outside any transaction."""
    return _draft(actor, Market(market), as_of, compute(DISCLOSURE_RUN, gather(market, as_of)))


@action(Permission.PROPOSE)
def _draft(actor: Actor, market: Market, as_of: date, computed: Computed[Any]) -> Proposal:
    run, quarter = store(actor, computed, market=market, as_of=as_of), quarter_of(as_of)
    return draft(
        actor,
        DISCLOSURE,
        title=msg("%(market)s: disclosure for %(quarter)s", market=market.label, quarter=quarter),
        market=market.value,
        effective_from=clock.today(),
        items=[ItemDraft(Key(PARAMETER, market.value, qualifier=quarter), fingerprint(run))],
        run=run,
    )
