"""A valuation's results as rows."""

from audit.runs.tables import Columns, ResultTable, columns_from
from core.i18n import msg
from marketdata.instruments.queries import ids_by_code
from valuation.formulas.valuation_day import ValuationResults
from valuation.prices.columns import exact, stored_columns
from valuation.prices.models import GroupSpread, SettlementPrice
from valuation.prices.runs import SETTLEMENT_PRICES


def _prices(results: ValuationResults) -> Columns:
    prices = results["prices"]
    failures = [failure.to_json() if failure else None for failure in prices["failure"]]
    return {"instrument": prices["instrument"].tolist(), "failure": failures, **stored_columns(prices)}


def _spreads(results: ValuationResults) -> Columns:
    names = ["group", "currency", "basis", "bonds", "observations"]
    return columns_from(
        {"spread": exact(row["spread"] * 100, 2), **{name: row[name] for name in names}}
        for row in results["groups"].to_dict("records")
    )


ResultTable(
    "prices",
    msg("Settlement prices"),
    SettlementPrice,
    kinds=(SETTLEMENT_PRICES.name,),
    key=("instrument",),
    figures={
        "price": msg("Settlement price"),
        "tenge_price": msg("Price in tenge"),
        "accrued": msg("Accrued interest"),
        "yield_rate": msg("Yield"),
    },
    columns=_prices,
    ids=ids_by_code,
)
ResultTable(
    "spreads",
    msg("Spreads of bond groups"),
    GroupSpread,
    kinds=(SETTLEMENT_PRICES.name,),
    key=("group",),
    figures={"spread": msg("Spread")},
    columns=_spreads,
)
