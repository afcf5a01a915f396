"""Starting a review, and turning its calculation into a proposal."""

from collections.abc import Iterator
from datetime import date

from audit.jobs.models import Job
from audit.jobs.services import enqueue
from audit.trail.services import action
from committee.proposals import rules
from committee.proposals.drafting import ItemDraft, draft
from committee.proposals.models import Proposal
from committee.reviews.evidence import TESTED, failed_backtests
from committee.reviews.kinds import REVIEW
from core import clock
from core.access import Actor, Permission
from core.errors import InvalidInput
from core.i18n import msg
from riskparams.bonds.suggestions import suggestions_in
from riskparams.catalogue import Market
from riskparams.register.keys import Key
from riskparams.reviews.history import active_markets
from riskparams.reviews.latest import last_data_day
from riskparams.reviews.services import Review, check_day
from valuation.bonds.models import BondTerms

JOB = "review"
RATE_MINIMUMS = ("min_rate_rise", "min_rate_fall")
NO_REPOS = msg(
    "There are no repo deals to calculate this from, and without it the repo corridors are empty. "
    "Give an expert value for all tenors."
)


@action(Permission.PROPOSE)
def start_review(actor: Actor, market: str, as_of: date | None = None, *, ask_rates: bool = True) -> Job:
    """Queue the calculation, by default on the market's latest data. A second click gives the same job."""
    rules.require_editor(actor, REVIEW)
    as_of = as_of or last_data_day(market) or clock.today()
    check_day(as_of)
    arguments = {"market": Market(market), "as_of": as_of} | ({} if ask_rates else {"ask_rates": False})
    return enqueue(actor, JOB, arguments, key=f"{market} {as_of}")


@action(Permission.PROPOSE)
def propose_review(actor: Actor, review: Review, *, ask_rates: bool = True) -> Proposal:
    """Store the run and draft its proposal, together or not at all."""
    scope = review.scope
    market = Market(scope.market)
    return draft(
        actor,
        REVIEW,
        title=msg("%(market)s: review on data of %(day)s", market=market.label, day=scope.as_of),
        market=market.value,
        effective_from=scope.applies_on,
        items=review_items(review, scope.applies_on, ask_rates=ask_rates),
        run=review.store(actor),
        basis=review.basis,
        carry_defaults=True,
    )


def review_items(review: Review, first_day: date, *, ask_rates: bool = True) -> list[ItemDraft]:
    """What the review asks the Committee to decide. A bond redeemed by `first_day` needs no expert's value.

    With `ask_rates`, a stock market without repo deals is asked for its minimum interest-rate risk.
    """
    market, items = Market(review.scope.market), review.items
    if not any(item.instrument for item in items):
        raise InvalidInput(
            msg("%(market)s has no instruments to review. Import them first.", market=market.label)
        )
    failed = failed_backtests(market)
    suggested = suggestions_in(review.suggested.results) if review.suggested else {}
    redeemed = set(
        BondTerms.objects.filter(maturity__lte=first_day).values_list("instrument__code", flat=True)
    )
    drafts = [
        ItemDraft(
            Key(item.parameter, market.value, item.group, item.instrument, tenor=item.tenor),
            item.value,
            flags=[*item.flags, failed[item.instrument]]
            if item.parameter == TESTED and item.instrument in failed
            else item.flags,
            notes=[suggested[item.instrument].grounds, *item.notes]
            if item.parameter == TESTED and item.instrument in suggested
            else item.notes,
            subject=item.subject,
        )
        for item in items
        if item.value is not None or item.instrument not in redeemed
    ]
    return (
        [*drafts, *_rates_without_repos(review, {item.parameter for item in items})] if ask_rates else drafts
    )


def _rates_without_repos(review: Review, calculated: set[str]) -> Iterator[ItemDraft]:
    """With no minimum, a repo corridor would be empty. A value in force stays, and is not asked for again."""
    scope = review.scope
    if scope.market == Market.STOCK and Market.STOCK in active_markets(scope.applies_on):
        for name in RATE_MINIMUMS:
            if name not in calculated and not scope.snapshot.entries(name):
                yield ItemDraft(Key(name, Market.STOCK.value), flags=[NO_REPOS])
