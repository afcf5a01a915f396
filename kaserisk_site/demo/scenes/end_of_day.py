"""The last days' end-of-day runs: a correction, a held day that is mended, and a confirmed real fall."""

import pandas as pd
from django.utils.translation import pgettext

from audit.approvals.services import approve, waiting
from core import clock
from core.clock import at
from kaserisk_site.demo import world
from kaserisk_site.demo.stage import Demo, scene
from marketdata.importing.models import Import
from marketdata.importing.undoing import undo
from riskparams.daily.services import run_days
from riskparams.safeguards.models import Batch, Check, Source, State
from riskparams.safeguards.queries import held
from riskparams.safeguards.services import confirm


def approve_waiting(demo: Demo) -> None:
    """The chair is the second person."""
    for request in waiting():
        approve(demo.account("chair"), request.pk)


@scene(lambda timeline: timeline.opening, order=6)
def seats_are_approved(demo: Demo) -> None:
    approve_waiting(demo)


@scene(lambda timeline: [at(day, 18, 35) for day in timeline.recent_days], order=40)
def end_of_day(demo: Demo) -> None:
    run_days(demo.staff, clock.today())
    for batch in held().filter(state=State.WAITING):
        confirm(demo.staff, batch.pk, _reason(batch))
    approve_waiting(demo)


@scene(lambda timeline: at(timeline.recent_days[0], 19))
def late_deal(demo: Demo) -> None:
    _block_deal(demo, "CANOPUS", 0.998, "late-deal")
    run_days(demo.staff, clock.today())
    for batch in held():
        reason = pgettext("demo", "A deal was missing from the trading system's first file.")
        confirm(demo.staff, batch.pk, reason, note=pgettext("demo", "A deal in CANOPUS was reported late."))
    approve_waiting(demo)


@scene(lambda timeline: at(timeline.recent_days[1], 18))
def wrong_units(demo: Demo) -> None:
    wrong = _block_deal(demo, "POLARIS", 0.01, "deal-in-wrong-units")
    run_days(demo.staff, clock.today())
    undo(demo.staff, wrong.pk, pgettext("demo", "The price is a hundred times too small."))


def _reason(batch: Batch) -> str:
    if batch.source == Source.FIXINGS:
        return pgettext("demo", "A deal came only in the day's second file.")
    if batch.findings.filter(check_name=Check.MOVE, subject=world.DEFAULTER).exists():
        return pgettext(
            "demo",
            "The issuer has announced that it cannot repay its loans. The deals match the trading system's.",
        )
    return pgettext("demo", "The findings concern instruments with no open positions.")


def _block_deal(demo: Demo, code: str, of_close: float, name: str) -> Import:
    day = clock.today()
    price = round(demo.world.closes[code][day] * of_close, 2)
    deal = {"number": 190_000, "time": f"{day} 16:59:59", "instrument": code, "price": price}
    return demo.load("deals", pd.DataFrame([deal | {"quantity": round(2e8 / price)}]), name)
