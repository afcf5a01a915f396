"""What a value is a value of."""

from itertools import product
from typing import NamedTuple

from core.errors import InvalidInput
from core.i18n import msg
from riskparams.catalogue import Market, Scope, parameter


class Key(NamedTuple):
    """A parameter and its subject. Codes are empty, and the tenor (in days) is 0, where they do not apply."""

    parameter: str
    market: str
    group: str = ""
    instrument: str = ""
    participant: str = ""
    tenor: int = 0
    qualifier: str = ""

    @property
    def scope(self) -> Scope:
        if self.participant:
            return Scope.PARTICIPANT
        if self.instrument:
            return Scope.INSTRUMENT
        return Scope.GROUP if self.group else Scope.MARKET

    def __str__(self) -> str:
        tenor = f"{self.tenor}d" if self.tenor else ""
        subject = self.instrument or self.group or self.market
        return " ".join(filter(None, (self.parameter, subject, self.participant, tenor, self.qualifier)))

    def widening(self, group: str = "") -> set["Key"]:
        """This key and the wider ones whose value would apply to it. `group` is its instrument's."""
        subjects = {(self.group, self.instrument), (self.group or group, ""), ("", "")}
        parts = product(subjects, {self.participant, ""}, {self.tenor, 0}, {self.qualifier, ""})
        return {
            Key(self.parameter, self.market, *subject, who, tenor, qualifier)
            for subject, who, tenor, qualifier in parts
        }

    def check(self) -> None:
        """Refuse a key that the catalogue does not provide for."""
        definition = parameter(self.parameter)
        if self.market not in definition.markets:
            raise InvalidInput(
                msg(
                    "%(name)s is not a parameter of the market “%(market)s”.",
                    name=self.parameter,
                    market=self.market,
                )
            )
        if self.market in definition.fixed_in:
            raise InvalidInput(
                msg(
                    "The methodology fixes %(name)s in this market: %(market)s.",
                    name=self.parameter,
                    market=Market(self.market).label,
                )
            )
        if self.group and self.instrument:
            raise InvalidInput(msg("%(key)s names both a group and an instrument. Give one.", key=self))
        if self.scope not in definition.scopes:
            raise InvalidInput(
                msg(
                    "%(name)s cannot be set at this level: %(scope)s.",
                    name=self.parameter,
                    scope=self.scope.label,
                )
            )
        if self.tenor and not definition.per_tenor:
            raise InvalidInput(
                msg("%(name)s has no tenor, but %(value)s was given.", name=self.parameter, value=self.tenor)
            )
        if self.qualifier and not definition.qualifier:
            raise InvalidInput(
                msg(
                    "%(name)s has no qualifier, but “%(value)s” was given.",
                    name=self.parameter,
                    value=self.qualifier,
                )
            )
