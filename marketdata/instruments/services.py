"""Editing instruments and issuers by hand."""

from datetime import date
from typing import Any

from audit.trail.services import action
from core.access import Actor, Permission
from core.errors import InvalidInput, Stale, required_reason
from core.i18n import msg
from marketdata.importing.entering import enter
from marketdata.instruments.models import TENGE, Instrument, Issuer
from marketdata.instruments.queries import get_instrument, get_issuer


@action(Permission.EDIT_MARKET_DATA)
def add_instrument(actor: Actor, code: str, **details: Any) -> Instrument:
    """`details` are columns of the `instruments` file, with the issuer and the underlying by code."""
    code = _unused(code, Instrument)
    enter(actor, "instruments", {"currency": TENGE, **details, "instrument": code}, subject=code)
    return get_instrument(code)


@action(Permission.EDIT_MARKET_DATA)
def change_instrument(
    actor: Actor, code: str, *, version: int | None = None, reason: str = "", **details: Any
) -> Instrument:
    """Change the given `details`. Given the `version` that the person saw, a later edit is protected."""
    instrument = get_instrument(code)
    if version is not None and version != instrument.version:
        raise Stale(msg("Someone has changed %(code)s since you opened it. Open it again.", code=code))
    values = {
        "kind": instrument.kind,
        "currency": instrument.currency,
        **details,
        "instrument": instrument.code,
    }
    enter(actor, "instruments", values, subject=instrument.code, reason=reason)
    return get_instrument(code)


@action(Permission.EDIT_MARKET_DATA)
def set_t_plus(actor: Actor, code: str, *, t_plus: bool, effective_from: date, reason: str) -> None:
    """Put a security in the T+ list, or take it out, from a day on."""
    required_reason(reason)
    values = {"instrument": code, "effective_from": effective_from, "t_plus": t_plus}
    enter(actor, "t-plus", values, subject=code, reason=reason)


@action(Permission.EDIT_MARKET_DATA)
def add_issuer(actor: Actor, code: str, name: str = "") -> Issuer:
    code = _unused(code, Issuer)
    enter(actor, "issuers", {"issuer": code, "name": name}, subject=code)
    return get_issuer(code)


@action(Permission.EDIT_MARKET_DATA)
def rename_issuer(actor: Actor, code: str, name: str) -> Issuer:
    enter(actor, "issuers", {"issuer": get_issuer(code).code, "name": name}, subject=code)
    return get_issuer(code)


@action(Permission.EDIT_MARKET_DATA)
def set_risk_class(actor: Actor, code: str, *, risk_class: str, effective_from: date, reason: str) -> None:
    """Give an issuer a risk class from a day on."""
    required_reason(reason)
    values = {"issuer": get_issuer(code).code, "risk_class": risk_class, "effective_from": effective_from}
    enter(actor, "issuers", values, subject=code, reason=reason)


def _unused(code: str, model: type[Instrument | Issuer]) -> str:
    code = " ".join(code.split())
    if model.objects.filter(code=code).exists():
        raise InvalidInput(msg("The code “%(code)s” is taken.", code=code))
    return code
