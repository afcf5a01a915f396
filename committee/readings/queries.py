"""How each reading stands in a market: which way it is taken, and whether that has been signed off."""

from dataclasses import dataclass
from datetime import date

from core.i18n import Message, msg
from riskparams.catalogue import CATALOGUE, to_text
from riskparams.catalogue.readings import Reading, readings_of
from riskparams.register.queries import snapshot
from riskparams.register.snapshot import Snapshot

PARAMETER = "reading_signed_off"


@dataclass(frozen=True)
class Standing:
    reading: Reading
    reversed_by: str
    """The decision that set the reading's parameter the other way, if one did."""
    signed_off_by: str
    """The decision that signed off kaserisk's own choice, if one did."""

    @property
    def is_open(self) -> bool:
        return not (self.reversed_by or self.signed_off_by)

    @property
    def setting(self) -> Message | None:
        """What reverses it."""
        if not (name := self.reading.parameter):
            return None
        value = to_text(not CATALOGUE[name].default)
        return msg("The other reading is %(name)s = %(value)s.", name=name, value=value)


def standings(market: str, day: date) -> list[Standing]:
    """Each of the market's readings on `day`."""
    values = snapshot(market, day, instruments=())
    return [_standing(reading, values) for reading in readings_of(market)]


def _standing(reading: Reading, values: Snapshot) -> Standing:
    chosen = values.find(reading.parameter) if reading.parameter else None
    if chosen and chosen.value != CATALOGUE[reading.parameter].default:
        return Standing(reading, chosen.decision, "")
    signed = values.find(PARAMETER, qualifier=str(reading.number))
    return Standing(reading, "", signed.decision if signed and signed.value else "")
