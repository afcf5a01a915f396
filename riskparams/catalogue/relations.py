"""Rules that tie one parameter to another."""

from collections.abc import Mapping
from decimal import Decimal

from core.errors import InvalidInput
from core.i18n import msg
from riskparams.catalogue.types import Value

Relations = tuple[tuple[str, str], ...]

NOT_ABOVE: Relations = (
    ("weight_down", "weight_up"),
    ("risk_horizon", "liquidation_horizon"),
    ("min_margin_rate", "max_margin_rate"),
    ("min_concentration_rate", "max_concentration_rate"),
    ("security_default_floor", "security_default_cap"),
    ("move_floor", "move_cap"),
)
"""In each pair the first may not exceed the second."""

NOT_ABOVE_IN_REGISTER: Relations = (
    *NOT_ABOVE,
    ("min_margin_rate", "min_concentration_rate"),
    ("max_margin_rate", "max_concentration_rate"),
)
"""Approved values must also keep the level-2 range around level 1. `calc` may try one level alone."""


def check_relations(values: Mapping[str, Value | None], relations: Relations = NOT_ABOVE) -> None:
    """Refuse values that contradict each other. A pair with a value missing is passed over."""
    for lower, upper in relations:
        low, high = values.get(lower), values.get(upper)
        if isinstance(low, Decimal) and isinstance(high, Decimal) and low > high:
            raise InvalidInput(
                msg(
                    "%(lower)s (%(low)s) may not exceed %(upper)s (%(high)s).",
                    lower=lower,
                    low=low,
                    upper=upper,
                    high=high,
                )
            )
