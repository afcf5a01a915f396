"""Seats, the first parameters, earlier quarters' reviews, and one review that waits for votes."""

from datetime import date, timedelta

from django.utils.translation import pgettext

from committee.consequences.jobs import refresh_forecasts
from committee.members.models import Committee
from committee.members.services import give_seat
from committee.proposals.drafting import comment
from committee.proposals.editing import Operation, bulk_overrides, override
from committee.proposals.models import Proposal
from committee.reviews.services import propose_review
from committee.values.services import propose_parameters
from committee.voting.services import open_vote
from core import clock
from core.clock import at
from kaserisk_site.demo.stage import Demo, scene
from kaserisk_site.demo.voting import pass_proposal, vote
from marketdata.instruments.models import Instrument, Kind
from riskparams.catalogue import Market
from riskparams.reviews.services import calculate_review

MEMBERS = {
    Committee.MARKET_RISK: ("chair", "member1", "member2", "member3", "member4"),
    Committee.INDICES: ("chair", "member1", "member2"),
}
EXPERT_VALUES = {
    "min_margin_rate": "40",
    "concentration_limit": "1000",
    "min_rate_rise": "3",
    "min_rate_fall": "3",
}


@scene(lambda timeline: timeline.opening, order=5)
def seats(demo: Demo) -> None:
    for committee, names in MEMBERS.items():
        for name in names:
            give_seat(
                demo.account("secretary"),
                committee,
                demo.account(name),
                first_day=clock.today(),
                is_chair=name == "chair",
                reason=pgettext("demo", "Appointed by the Board"),
            )


@scene(lambda timeline: timeline.opening, order=30)
def first_parameters(demo: Demo) -> None:
    for market in Market:
        reason = pgettext("demo", "The illustrative values suit the synthetic market.")
        pass_proposal(
            demo, propose_parameters(demo.staff, market, {}, effective_from=clock.today(), reason=reason)
        )


@scene(lambda timeline: [at(day, 19) for day in timeline.review_days])
def earlier_reviews(demo: Demo) -> None:
    is_latest = clock.today() == demo.timeline.review_days[-1]
    proposal = _review(demo, Market.STOCK)
    if is_latest:
        _raise(
            demo,
            proposal,
            "RIGEL",
            "4",
            pgettext("demo", "Export licences are under review."),
            demo.timeline.today + timedelta(days=9),
        )
    pass_proposal(
        demo,
        proposal,
        dissent=pgettext("demo", "The calm of the last weeks will not hold.") if is_latest else "",
    )
    if is_latest:
        pass_proposal(demo, _review(demo, Market.FX))
        if Instrument.objects.filter(kind=Kind.FUTURE).exists():
            pass_proposal(demo, _review(demo, Market.DERIVATIVES))


@scene(lambda timeline: at(timeline.last_day, 20), order=90)
def waiting_review(demo: Demo) -> None:
    proposal = _review(demo, Market.STOCK)
    _raise(
        demo,
        proposal,
        "ANTARES",
        "6",
        pgettext("demo", "A profit warning came two days ago; the sample has barely seen it."),
        demo.timeline.today + timedelta(days=45),
    )
    jumped = list(proposal.items.filter(instrument="MIRA", parameter="min_margin_rate"))
    reason = pgettext(
        "demo", "The fall is a five-for-one split that is not recorded yet, so it is not a market move."
    )
    override(demo.staff, proposal, bulk_overrides(jumped, Operation.SET, "12", reason))
    open_vote(demo.staff, proposal, deadline=demo.timeline.today + timedelta(days=4))
    comment(
        demo.account("member2"), proposal, pgettext("demo", "Has the issuer confirmed the split?"), jumped[0]
    )
    comment(
        demo.staff,
        proposal,
        pgettext("demo", "Yes. We will record it when the depository's notice arrives."),
        jumped[0],
    )
    vote(demo, "member2", proposal)


def _review(demo: Demo, market: Market) -> Proposal:
    """Calculate as of today, and give an expert's value wherever the data is too thin."""
    proposal = propose_review(demo.staff, calculate_review(market, clock.today()))
    reason = pgettext(
        "demo", "Too little data for an estimate; set by comparison with the least liquid names."
    )
    missing = proposal.items.filter(proposed=None).exclude(parameter="min_concentration_rate")
    expert = [
        each
        for item in missing
        for each in bulk_overrides([item], Operation.SET, EXPERT_VALUES[item.parameter], reason)
    ]
    if expert:
        override(demo.staff, proposal, expert)
    return proposal


def _raise(demo: Demo, proposal: Proposal, code: str, points: str, reason: str, last_day: date) -> None:
    margin = list(proposal.items.filter(instrument=code, parameter="min_margin_rate"))
    override(
        demo.account("member1"), proposal, bulk_overrides(margin, Operation.ADD, points, reason, last_day)
    )


@scene(lambda timeline: clock.now(), order=999)
def consequences(demo: Demo) -> None:
    """So that the open proposals' briefs are there at the first visit."""
    refresh_forecasts(clock.now())
