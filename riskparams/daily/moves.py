"""The rates of rise and of fall of a currency, which follow from its market-risk ranges in force. RM 46.6."""

from decimal import Decimal
from typing import Any

from core.i18n import msg
from core.numbers import round_half_up
from riskparams.catalogue import Market

PLACES = 4
MOVES = {
    "rise_1": msg("Rate of rise, level 1"),
    "fall_1": msg("Rate of fall, level 1"),
    "rise_2": msg("Rate of rise, level 2"),
    "fall_2": msg("Rate of fall, level 2"),
}


def move(name: str, row: Any) -> Decimal | None:
    """RH / rate - 1 or 1 - RL / rate, in percent, for a row of `figures_in_force`; None outside FX.

    Until a shift moves the bound, this is the margin or concentration rate itself, free of its rounding.
    """
    side, level = name.split("_")
    bound = getattr(row, f"range_{level}_{'high' if side == 'rise' else 'low'}")
    if row.run.market != Market.FX or bound is None or not row.price:
        return None
    distance, usual = abs(bound - row.price), row.margin_rate if level == "1" else row.concentration_rate
    if abs(distance - row.price * usual / 100) <= Decimal(1).scaleb(bound.as_tuple().exponent):
        return Decimal(usual)
    return round_half_up(100 * distance / row.price, PLACES)
