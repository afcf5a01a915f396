"""Entering a bond's terms by hand, and recording whether it trades in clean or dirty prices."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from audit.trail.services import action, record
from core.access import Actor, Permission
from core.errors import Stale, required_reason
from core.i18n import msg
from marketdata.importing.entering import enter
from marketdata.instruments.models import Kind
from marketdata.instruments.queries import get_instrument, ids_by_code
from valuation.bonds.events import MODE_DECIDED, MODES_DEFAULTED
from valuation.bonds.models import BondTerms, PriceMode
from valuation.bonds.queries import bond_on, bonds_on, outstanding_bonds


@action(Permission.EDIT_MARKET_DATA)
def set_terms(
    actor: Actor, code: str, terms: Mapping[str, Any], *, reason: str, version: int | None = None
) -> BondTerms:
    """Give a listed bond its terms, in the columns of the `bonds` file, or correct them.

    `version` is that of the terms that the person saw, and 0 when there were none.
    """
    required_reason(reason)
    instrument = get_instrument(code)
    stored = BondTerms.objects.filter(instrument=instrument).first()
    if version is not None and version != (stored.version if stored else 0):
        raise Stale(msg("The terms changed after you opened the page. Check them and try again."))
    row = {**terms, "instrument": code, "currency": instrument.currency}
    enter(actor, "bonds", row, subject=code, reason=reason)
    return BondTerms.objects.get(instrument=instrument)


@action(Permission.EDIT_MARKET_DATA)
def set_price_mode(actor: Actor, code: str, *, clean: bool, effective_from: date, reason: str) -> PriceMode:
    """Record the Exchange's decision. If it differs from the test, the bond's page says so. BM 8-9."""
    required_reason(reason)
    bond, _ = bond_on(effective_from, code)
    mode = PriceMode.objects.create(
        instrument=get_instrument(code),
        effective_from=effective_from,
        clean_prices=clean,
        by_test=False,
        reason=reason.strip(),
    )
    record(
        actor,
        MODE_DECIDED,
        subject=code,
        before={"clean": bond.clean},
        after={"clean": clean},
        reason=mode.reason,
        params={"day": effective_from},
        seals=[mode],
    )
    return mode


@action(Permission.RUN_CALCULATIONS)
def record_default_modes(actor: Actor, day: date) -> int:
    """Store the test's result for each bond that is about to be valued with no mode on record.

    From then on a change of terms cannot silently change the unit of the bond's price: that takes a decision.
    """
    new = outstanding_bonds(day).filter(instrument__price_modes=None)
    bonds = [bond for bond, _ in bonds_on(day, new)]
    if bonds:
        ids = ids_by_code([Kind.BOND])
        modes = PriceMode.objects.bulk_create(
            PriceMode(
                instrument_id=ids[b.code], effective_from=b.issue_date, clean_prices=b.clean, by_test=True
            )
            for b in bonds
        )
        record(actor, MODES_DEFAULTED, params={"count": len(modes)}, seals=modes)
    return len(bonds)
