"""Values put straight into the register, for tests that are not about the Committee's workflow."""

from datetime import date

from core.access import SYSTEM
from riskparams.catalogue import CATALOGUE, parameters_of, to_text
from riskparams.register.keys import Key
from riskparams.register.services import NewEntry, enter

LONG_AGO = date(2000, 1, 1)
DECISION = "MR-2000-001"


def _stored(name, value):
    return to_text(CATALOGUE[name].parse(to_text(value) if isinstance(value, bool) else str(value)))


def adopt(market, since=LONG_AGO, **values):
    """Adopt every default of a market, with `values` (in percent, as people type them) in place of some.

    The small markets give their reference series and curves once, so these may be a year old.
    """
    adopted = {each.name: each.default for each in parameters_of(market) if market not in each.fixed_in}
    adopted |= ({"series_age": 250} if "series_age" in adopted else {}) | values
    entries = [
        NewEntry(Key(name, market), _stored(name, value), since)
        for name, value in adopted.items()
        if value is not None
    ]
    enter(SYSTEM, DECISION, entries)


def put(name, market, value, since=LONG_AGO, last_day=None, decision=DECISION, **subject):
    """Enter one value: `put("min_margin_rate", "stock", 12, instrument="ALFA")`."""
    enter(SYSTEM, decision, [NewEntry(Key(name, market, **subject), _stored(name, value), since, last_day)])
