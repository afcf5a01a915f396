"""The end-of-day run makes sure that the day is fixed. Fixings do not wait for the rest of it."""

from core.i18n import msg
from marketdata.instruments.queries import selected
from riskparams.daily.declaring import Day, Report, Stage, step
from riskparams.fixings.services import refix
from riskparams.safeguards.queries import in_words
from valuation.formulas.fixings import FIXING_INSTRUMENT


def _is_listed(day: Day) -> bool:
    return selected(codes=[FIXING_INSTRUMENT]).listed(day.date).exists()


@step("fixings", msg("USD/KZT fixings"), Stage.FIXINGS, wanted=_is_listed)
def fixings(day: Day) -> Report:
    if run := refix(day.actor, day.date):
        held = [] if run.published_at else [in_words(batch) for batch in run.batches.all()]
        return Report([run], missing=held)
    return Report(
        missing=[msg("No %(code)s deals count yet, so the day has no fixings.", code=FIXING_INSTRUMENT)]
    )
