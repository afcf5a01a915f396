"""The minimum concentration rate follows a margin rate that a person has chosen. RM 16.4, 42.4."""

from collections.abc import Mapping
from decimal import Decimal

from core.numbers import percent
from riskparams.catalogue import to_text
from riskparams.formulas.limits import min_concentration_rate
from riskparams.register.keys import Key
from riskparams.register.snapshot import Snapshot

MARGIN, CONCENTRATION = "min_margin_rate", "min_concentration_rate"


def following_rate(key: Key, margin: str, values: Snapshot, basis: Mapping[str, str]) -> str:
    """The concentration rate that goes with a margin rate, up to its maximum. `basis` comes first."""
    risk, liquidation = (
        int(basis.get(name) or values.number(name)) for name in ("risk_horizon", "liquidation_horizon")
    )
    rate = percent(float(min_concentration_rate(float(margin) / 100, risk, liquidation).rate))
    most = values.value(
        "max_concentration_rate", instrument=key.instrument, group=key.group, participant=key.participant
    )
    return to_text(min(rate, Decimal(most)) if most is not None else rate)
