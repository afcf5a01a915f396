import datetime as dt
from collections.abc import Mapping
from typing import Any

import pandas as pd
from django.http import HttpRequest
from rest_framework import serializers

from core.api import CharField, DateField, NestedField, Routes, serializer
from core.api.bodies import StrictSerializer, day_input
from core.errors import InvalidInput
from core.i18n import msg
from public.collateral.calculator import calculate
from public.collateral.reading import LAYOUT, MOST_POSITIONS, TOO_LARGE
from public.collateral.throttling import CalculatorThrottle
from riskparams.catalogue import Market
from riskparams.collateral.imports import MOST_QUANTITY
from riskparams.collateral.reports import moves_from
from riskparams.formulas.collateral.estimate import AMOUNTS, Gap

routes = Routes("Public")

NOTE = msg("This is an estimate. The Clearing Rules set the real requirement.")


class PositionBody(StrictSerializer):
    instrument = serializers.CharField(max_length=40, help_text="A code or an ISIN.")
    quantity = serializers.DecimalField(
        None, 6, min_value=-MOST_QUANTITY, max_value=MOST_QUANTITY, help_text="Negative when short."
    )
    settles_on = day_input(required=False, allow_null=True)


class PositionsBody(serializers.Serializer):
    positions = serializers.ListField(child=PositionBody(), min_length=1, max_length=MOST_POSITIONS)
    date = day_input(required=False, allow_null=True, help_text="Of the market data; by default the latest.")
    moves = serializers.CharField(
        required=False,
        allow_blank=True,
        max_length=4000,
        help_text="Moves in percent, such as `USD +15; * -10`, in place of the worst on record.",
    )

    def to_internal_value(self, data: Any) -> Any:
        positions = data.get("positions") if isinstance(data, Mapping) else None
        if isinstance(positions, list) and len(positions) > MOST_POSITIONS:  # before each one is checked
            raise InvalidInput(TOO_LARGE)
        return super().to_internal_value(data)


_AMOUNTS = " ".join(AMOUNTS)
INSTRUMENT = serializer(
    "InstrumentEstimate",
    None,
    f"quantity {_AMOUNTS}",
    instrument=CharField(),
    gap=CharField(
        help_text="What it lacks. Without `figures` its amounts are null.", allow_null=True, choices=Gap
    ),
)
DECIDED = serializer(
    "DecidedEstimate",
    None,
    "total change",
    effective_from=DateField(),
    instruments=NestedField(
        serializer("DecidedInstrument", None, "total change", instrument=CharField()), many=True
    ),
)
STRESS = serializer(
    "StressEstimate",
    None,
    "loss excess",
    first_day=DateField(help_text="Null for typed moves.", allow_null=True),
    last_day=DateField(allow_null=True),
    no_history=CharField(help_text="Instruments with no published prices for that period.", many=True),
)
DAYS = serializer("EstimateDays", date=DateField(help_text="Of the market data."), applies_on=DateField())
ESTIMATE = serializer(
    "Estimate",
    None,
    _AMOUNTS,
    DAYS,
    note=CharField(lambda report: NOTE),
    figures=NestedField(
        serializer("EstimateFigures", None, "", DAYS, market=CharField(choices=Market)), many=True
    ),
    instruments=NestedField(INSTRUMENT, many=True),
    left_out=CharField(help_text="Instruments with no figures. The totals do not include them.", many=True),
    decided=NestedField(DECIDED, many=True),
    stress=NestedField(STRESS, allow_null=True),
)


@routes.post("public/collateral/", ESTIMATE, None, body=PositionsBody, throttle=CalculatorThrottle)
def estimate(
    request: HttpRequest, positions: list[dict[str, Any]], date: dt.date | None = None, moves: str = ""
) -> dict[str, Any]:
    """Estimate the collateral of some positions, in tenge. No position is stored or logged.

    It takes at most 1,000 positions in 200 instruments, and by default 30 requests a minute from an address.
    """
    return calculate(pd.DataFrame(positions, columns=LAYOUT.names), date, moves_from(moves)).report


urlpatterns = routes.patterns()
