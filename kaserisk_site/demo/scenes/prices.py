"""A price set by the Committee, and a price for balancing deals adjusted by staff."""

from decimal import Decimal

from django.utils.translation import pgettext

from committee.prices.services import propose_prices
from core import clock
from core.numbers import round_half_up
from kaserisk_site.demo.scenes.end_of_day import approve_waiting
from kaserisk_site.demo.stage import Demo, scene
from kaserisk_site.demo.voting import pass_proposal
from riskparams.prices.balancing import request_adjustment
from valuation.prices.queries import balancing_prices

ILLIQUID, PAYS_OUT = "ALGOL", "SPICA"


@scene(lambda timeline: clock.at(timeline.last_day, 15))
def committee_price(demo: Demo) -> None:
    """In force from the next trading day, so this evening's valuation is the first to use it."""
    calendar, today = demo.timeline.calendar, clock.today()
    proposal = propose_prices(
        demo.staff,
        {ILLIQUID: round_half_up(0.9 * demo.world.closes[ILLIQUID][today], 2)},
        method=pgettext("demo", "The price of today's negotiated block trade, less a tenth for its size."),
        grounds=pgettext(
            "demo", "The share has hardly traded for weeks, and its market maker has withdrawn."
        ),
        first_day=calendar.next(today),
        last_day=calendar.shift(today, 10),
    )
    pass_proposal(demo, proposal)


@scene(lambda timeline: clock.at(timeline.last_day, 19))
def balancing_price(demo: Demo) -> None:
    for row in balancing_prices(clock.today()).filter(instrument__code=PAYS_OUT):
        payment = round_half_up((row.price or 0) * Decimal("0.03"), 2)
        request_adjustment(
            demo.staff, PAYS_OUT, -payment, pgettext("demo", "A capital repayment is due to today's holders.")
        )
    approve_waiting(demo)
