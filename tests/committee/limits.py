"""A proposal of calculated limits, without the calculation."""

from decimal import Decimal

from committee.proposals.declaring import KINDS
from committee.proposals.drafting import ItemDraft, draft
from committee.proposals.editing import Override, override
from core import clock
from riskparams.register.keys import Key
from riskparams.register.queries import snapshot

BASIS = {"confidence": Decimal(99), "risk_horizon": Decimal(2), "liquidation_horizon": Decimal(5)}
NAMES = ("min_margin_rate", "min_concentration_rate", "concentration_limit")


def limits(actor, *, effective_from=None, **calculated):
    """`limits(staff, ALFA=(10, 16, 5000))`; None in place of the three leaves them without values."""
    items = [
        ItemDraft(Key(name, "stock", instrument=code), None if value is None else Decimal(value))
        for code, values in (calculated or {"ALFA": (10, 16, 5000), "BETA": (8, 13, 700)}).items()
        for name, value in zip(NAMES, values or (None,) * 3, strict=True)
    ]
    day = effective_from or clock.today()
    return draft(
        actor,
        KINDS["fundamental"],
        title="Limits",
        market="stock",
        effective_from=day,
        items=items,
        basis=BASIS,
        carry_defaults=True,
    )


def item(proposal, name="min_margin_rate", instrument="ALFA"):
    return proposal.items.get(parameter=name, instrument=instrument)


def change(actor, proposal, value, name="min_margin_rate", instrument="ALFA", last_day=None, **options):
    chosen = Override(item(proposal, name, instrument).pk, str(value), "Thin order book", last_day)
    return override(actor, proposal, [chosen], **options)


def in_force(name="min_margin_rate", instrument="ALFA", day=None):
    return snapshot("stock", day or clock.today()).value(name, instrument=instrument)
