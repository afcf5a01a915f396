"""Giving a security a new code, and reading what was stored under its former ones.

Rows refer to an instrument by its id, so they follow it. Runs and the register name it by code, and never
change. A code belongs to one instrument for ever, so a former code is never ambiguous.
"""

import re
from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any

import pandas as pd

from audit.trail.services import action, record
from core import clock
from core.access import Actor, Permission
from core.errors import InvalidInput, required_reason
from core.i18n import Message, msg
from core.registry import Registry
from marketdata.instruments.events import RENAMED
from marketdata.instruments.models import SECURITIES, Instrument, Renaming
from marketdata.instruments.queries import former_codes, get_instrument
from marketdata.instruments.rules import CODE, NOT_A_CODE

ON_RENAMING: Registry[Callable[[Actor, Renaming], None]] = Registry("reaction to a renaming")
"""Called in the renaming's transaction, after the code has changed."""
_NAMING_COLUMNS = ("instrument", "underlying")


@action(Permission.EDIT_MARKET_DATA)
def rename_security(actor: Actor, code: str, *, new_code: str, reason: str) -> Instrument:
    """From now on the security is called `new_code`, and `code` still finds it."""
    instrument, new_code = get_instrument(code), new_code.strip()
    reason = required_reason(reason)
    if fault := renaming_fault(instrument, new_code):
        raise InvalidInput(fault)
    renaming = Renaming.objects.create(
        instrument=instrument, old_code=instrument.code, new_code=new_code, made_at=clock.now()
    )
    instrument.code = new_code
    instrument.save(update_fields=["code"])
    record(
        actor,
        RENAMED,
        subject=new_code,
        before={"code": renaming.old_code},
        after={"code": new_code},
        reason=reason,
        params={"old": renaming.old_code, "new": new_code},
        seals=[renaming],
    )
    for react in ON_RENAMING.values():
        react(actor, renaming)
    return instrument


def renaming_fault(instrument: Instrument, new_code: str) -> Message | None:
    """Why the instrument cannot take that code."""
    if instrument.kind not in SECURITIES:
        return msg("Only a share, a receipt, a fund unit or a bond can be renamed.")
    if not CODE.fullmatch(new_code):
        return NOT_A_CODE
    if new_code == instrument.code:
        return msg("%(code)s has this code already.", code=new_code)
    others = Instrument.objects.exclude(pk=instrument.pk).values_list("code", flat=True)
    owners = {code: code for code in others} | former_codes()
    for code, owner in owners.items():
        if code.casefold() == new_code.casefold() and owner != instrument.code:
            return msg("The code “%(code)s” belongs, or once belonged, to %(owner)s.", code=code, owner=owner)
    return None


def as_named_now(stored: Any, former: Mapping[str, str] | None = None) -> Any:
    """A run's inputs or results with today's codes, given `former_codes()`.

    Codes are changed in the indices of frames, in lists, in the keys of mappings, and under `instrument`
    and `underlying`.
    """
    former = former_codes() if former is None else former
    if not former:
        return stored
    if isinstance(stored, pd.DataFrame):
        named = {name: stored[name].replace(former) for name in _NAMING_COLUMNS if name in stored}
        return stored.assign(**named).rename(index=former)
    if isinstance(stored, list):
        return [
            former.get(each, each) if isinstance(each, str) else as_named_now(each, former) for each in stored
        ]
    if isinstance(stored, Mapping):
        return {
            former.get(key, key): former.get(value, value)
            if key in _NAMING_COLUMNS and isinstance(value, str)
            else as_named_now(value, former)
            for key, value in stored.items()
        }
    return stored


def as_named_at(subject: str, moment: datetime) -> str:
    """An explanation's subject, which begins with a code, as it was written at an earlier moment."""
    code = re.split("[ :]", subject)[0]
    own = Renaming.objects.filter(instrument__code=code).order_by("pk")
    later, last = own.filter(made_at__gt=moment).first(), own.last()
    if last is None:
        return subject
    return (later.old_code if later else last.new_code) + subject[len(code) :]
