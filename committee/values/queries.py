"""A starting point for opening values."""

from datetime import date, timedelta
from typing import Any

from committee.values.kinds import STANDING
from core import clock
from riskparams.catalogue import to_text
from riskparams.register.keys import Key
from riskparams.register.queries import first_days, snapshot, unadopted


def lacking_on(market: str, day: date) -> list[dict[str, Any]]:
    """Rows of opening values for what the register lacked on `day`: today's value, else the default.

    Each ends on the day before its key's first entry.
    """
    today, firsts = snapshot(market, clock.today()), first_days(market)
    values = {Key(each.name, market): each.default for each in unadopted(today)}
    values |= {each.key: each.value for name in STANDING for each in today.entries(name)}
    return [
        {
            **key._asdict(),
            "tenor": key.tenor or None,
            "value": to_text(value),
            "effective_from": day,
            "last_day": firsts[key] - timedelta(1) if key in firsts else None,
        }
        for key, value in values.items()
        if value is not None and not key.participant and firsts.get(key, date.max) > day
    ]
