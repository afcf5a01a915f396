"""The FX market in the end-of-day run."""

from audit.runs.services import compute
from core.i18n import msg
from marketdata.instruments.models import Kind
from marketdata.reference.models import Reference, ReferenceValue
from marketdata.trading.models import Deal, Order
from riskparams.catalogue import Market
from riskparams.daily.declaring import Day, Failure, Report, Stage, step
from riskparams.daily.storing import store_day
from riskparams.fx.gathering import gather
from riskparams.fx.runs import FX_DAY
from riskparams.prices.steps import has_currencies


@step(
    "fx_market",
    msg("Margins, ranges and corridors of the FX market"),
    Stage.FX_MARKET,
    wanted=has_currencies,
    needs=["central_rates"],
    market=Market.FX,
)
def fx_market(day: Day) -> Report:
    computed = compute(FX_DAY, gather(day))
    run = store_day(day.actor, day, Market.FX, computed)
    failures = [Failure(*each) for each in computed.results["failures"]]
    if not _has_market_data(day):
        reason = msg(
            "No deals, orders or official rates of currencies have been imported for %(day)s.", day=day.date
        )
        failures.insert(0, Failure("", reason))
    return Report([run], failures=failures)


def _has_market_data(day: Day) -> bool:
    """Without any, every central rate repeats an older official one, and the day must not publish itself."""
    official = ReferenceValue.objects.filter(series=Reference.OFFICIAL_RATE)
    return official.filter(date__range=(day.date, day.applies_on)).exists() or any(
        model.objects.filter(date=day.date, instrument__kind__in=(Kind.FX_SPOT, Kind.FX_SWAP)).exists()
        for model in (Deal, Order)
    )
