"""Keys and values in words, for messages that are stored or shown later."""

from collections.abc import Iterator
from contextlib import contextmanager

from core.errors import KaseriskError
from core.i18n import Message, msg
from riskparams.catalogue import CATALOGUE, Market, Parameter, Unit
from riskparams.register.keys import Key
from riskparams.register.models import LIFTED


def subject_named(key: Key) -> Message | str:
    """Whom a value is for."""
    name: Message | str = key.instrument or (
        msg("group %(code)s", code=key.group) if key.group else Market(key.market).label
    )
    for detail in (
        key.participant and msg("participant %(code)s", code=key.participant),
        key.tenor and msg("%(days)s d", days=key.tenor),
        key.qualifier,
    ):
        if detail:
            name = Message("%(name)s, %(detail)s", {"name": name, "detail": detail})
    return name


def named(key: Key) -> Message | str:
    """A key as a person would say it: "Minimum margin rate (ALFA)"."""
    if key.parameter not in CATALOGUE or key.market not in set(Market):
        return str(key)
    facts = {"name": CATALOGUE[key.parameter].label, "subject": subject_named(key)}
    return Message("%(name)s (%(subject)s)", facts)


def worded(definition: Parameter, stored: str) -> Message | str:
    """A stored value, with its percent sign if it has one."""
    if stored == LIFTED:
        return msg("lifted")
    if definition.unit is Unit.FLAG:
        return msg("yes") if definition.load(stored) else msg("no")
    return in_percent(stored) if definition.unit is Unit.PERCENT else stored


def in_percent(number: object) -> Message:
    return Message("%(number)s%%", {"number": number})


@contextmanager
def in_words() -> Iterator[None]:
    """Errors raised inside name parameters and keys as people do, and not by their codes."""
    try:
        yield
    except KaseriskError as error:
        error.message = _reworded(error.message)
        raise


def _reworded(message: Message) -> Message:
    def word(name: str, value: object) -> object:
        if isinstance(value, Message):
            return _reworded(value)
        if isinstance(value, Key):
            return named(value)
        is_code = name in ("name", "lower", "upper") and isinstance(value, str) and value in CATALOGUE
        return CATALOGUE[str(value)].label if is_code else value

    return Message(message.template, {name: word(name, value) for name, value in message.params.items()})
