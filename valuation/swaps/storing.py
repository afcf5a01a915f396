"""Swap rates as rows."""

from audit.runs.tables import Columns, ResultTable
from core.display import native
from core.i18n import msg
from core.numbers import percent, to_decimal
from marketdata.instruments.queries import ids_by_code
from valuation.formulas.swap_day import SwapResults
from valuation.swaps.models import SwapRate
from valuation.swaps.runs import SWAP_RATES


def _rates(results: SwapResults) -> Columns:
    columns = {str(name): list(map(native, column)) for name, column in results["rates"].items()}
    for name, exact in (("rate", percent), ("price", to_decimal), ("settlement_rate", to_decimal)):
        columns[name] = [None if value is None else exact(value) for value in columns.get(name, ())]
    return columns


ResultTable(
    "swap_rates",
    msg("Swap rates"),
    SwapRate,
    kinds=(SWAP_RATES.name,),
    key=("instrument", "tenor"),
    figures={"rate": msg("Swap rate"), "price": msg("Swap price"), "settlement_rate": msg("Settlement rate")},
    columns=_rates,
    ids=ids_by_code,
)
