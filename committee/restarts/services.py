from datetime import date
from decimal import Decimal

from audit.trail.services import action
from committee.proposals.models import Proposal
from committee.restarts.kinds import PRELIMINARY, RESTART, START
from committee.values.services import propose_values
from core import clock
from core.access import Actor, Permission
from core.errors import InvalidInput
from core.i18n import msg
from marketdata.calendar.queries import trading_calendar
from marketdata.instruments.models import SECURITIES, Kind
from marketdata.instruments.queries import get_instrument
from riskparams.catalogue import Market
from riskparams.register.keys import Key


@action(Permission.PROPOSE)
def propose_restart(
    actor: Actor,
    instrument: str,
    *,
    reason: str,
    series_start: date | None = None,
    preliminary_rate: Decimal | None = None,
    effective_from: date | None = None,
) -> Proposal:
    """Draft one of the two remedies. By default it takes effect on the next trading day."""
    if (series_start is None) == (preliminary_rate is None):
        raise InvalidInput(msg("Give either the first day of the series or a preliminary rate."))
    own, calendar = get_instrument(instrument), trading_calendar()
    if own.kind not in (*SECURITIES, Kind.CURRENCY):
        raise InvalidInput(msg("%(code)s has no margin series of its own.", code=own.code))
    market = Market.FX if own.kind == Kind.CURRENCY else Market.STOCK
    first = calendar.on_or_after(effective_from or calendar.next(clock.today()))
    name, value = (START, series_start) if series_start else (PRELIMINARY, preliminary_rate)
    values = {Key(name, market, instrument=own.code): str(value)}
    last = None if series_start else first
    return propose_values(actor, RESTART, market, values, effective_from=first, last_day=last, reason=reason)
