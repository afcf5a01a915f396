"""Changing a basket by hand."""

from datetime import date

from audit.trail.services import action, record
from core.access import Actor, Permission
from core.errors import InvalidInput
from core.i18n import msg
from marketdata.instruments.models import SECURITIES, Kind
from marketdata.instruments.queries import get_instrument
from riskparams.baskets.events import JOINED_BASKET, LEFT_BASKET
from riskparams.baskets.models import BasketChange
from riskparams.baskets.queries import holdings


@action(Permission.EDIT_MARKET_DATA)
def change_basket(
    actor: Actor, basket: str, code: str, effective_from: date, *, included: bool
) -> BasketChange:
    """Put a security into a basket, or take it out, from a day on."""
    owner, security = get_instrument(basket), get_instrument(code)
    if owner.kind != Kind.REPO_BASKET:
        raise InvalidInput(msg("%(code)s is not a repo basket.", code=basket))
    if security.kind not in SECURITIES:
        raise InvalidInput(msg("%(code)s is not a security.", code=code))
    if holdings(effective_from).filter(basket=owner, instrument=security).exists() == included:
        facts = {"code": code, "basket": basket, "day": effective_from}
        raise InvalidInput(
            msg("%(code)s is already in %(basket)s on %(day)s.", **facts)
            if included
            else msg("%(code)s is not in %(basket)s on %(day)s.", **facts)
        )
    change, _ = BasketChange.objects.update_or_create(
        basket=owner,
        instrument=security,
        effective_from=effective_from,
        defaults={"included": included, "source": None},
    )
    record(
        actor,
        JOINED_BASKET if included else LEFT_BASKET,
        subject=code,
        before={"included": not included},
        after={"included": included},
        params={"basket": basket, "day": effective_from},
    )
    return change
