"""What makes an instrument's description valid, whether it is typed in or imported."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from core.i18n import Message, msg
from marketdata.importing.columns import NOT_A_CURRENCY, is_currency_code
from marketdata.instruments.models import EQUITIES, FX_TERMS, TENGE, Instrument, Kind
from marketdata.instruments.queries import former_codes

UNDERLYING_KINDS: dict[str, tuple[Kind, ...]] = {
    Kind.CROSS_PAIR: (Kind.CURRENCY,),
    Kind.FX_SPOT: (Kind.CURRENCY, Kind.CROSS_PAIR),
    Kind.FX_SWAP: (Kind.CURRENCY, Kind.CROSS_PAIR),
    Kind.FUTURE: (*EQUITIES, Kind.INDEX, Kind.CURRENCY),
}
"""The kinds that need an underlying, and what it may be."""

NOT_A_CODE = msg("A code has up to 40 letters, digits and the signs _ . + - and no spaces.")
CODE = re.compile(r"\w[\w.+-]{0,39}")
_ISIN = re.compile(r"[A-Z]{2}[A-Z0-9]{9}[0-9]")


class Rules:
    """Checks descriptions against the instruments on record and those added with `expect`."""

    def __init__(self) -> None:
        self._stored = dict(Instrument.objects.values_list("code", "kind"))
        self._kinds: dict[str, str] = {}
        self._spellings = {code.casefold(): code for code in former_codes()}
        self.expect(self._stored)

    def expect(self, kinds: Mapping[str, str]) -> None:
        """Count these codes as existing, with these kinds."""
        self._kinds.update(kinds)
        for code in kinds:
            self._spellings.setdefault(code.casefold(), code)

    def implied_underlying(self, code: str, kind: str) -> str | None:
        """What an FX code begins with: EURUSD for EURUSD_TOM, and USD for USDKZT_TOM."""
        allowed = UNDERLYING_KINDS.get(kind, ()) if kind != Kind.FUTURE else ()
        return next((start for start in (code[:6], code[:3]) if self._kinds.get(start) in allowed), None)

    def faults(self, values: Mapping[str, Any]) -> Iterator[tuple[str, Message]]:
        """Each wrong field of `values` (an instrument's fields, its underlying by code), and why."""
        code, kind = values["code"], values["kind"]
        if not CODE.fullmatch(code):
            yield "code", NOT_A_CODE
        elif (other := self._spellings.get(code.casefold(), code)) != code:
            yield "code", msg("This differs from %(code)s only in its capitals.", code=other)
        elif kind == Kind.FX_SPOT and code.rpartition("_")[2] not in FX_TERMS:
            yield "code", msg("The code of an FX spot instrument ends in _TOD, _TOM or _SPT.")
        if self._stored.get(code, kind) != kind and _has_terms(code):
            yield "kind", msg("The kind cannot change: there are terms or other instruments that rest on it.")
        if not is_currency_code(values["currency"]):
            yield "currency", NOT_A_CURRENCY
        elif kind == Kind.CURRENCY and values["currency"] != TENGE:
            yield "currency", msg("A currency is priced in tenge: write KZT. Any other pair is a cross pair.")
        first, last = values.get("listed_on"), values.get("delisted_on")
        if first and last and last <= first:
            yield "delisted_on", msg("The delisting must come after the listing.")
        if message := self._underlying_fault(kind, values.get("underlying")):
            yield "underlying", message

    def _underlying_fault(self, kind: str, underlying: str | None) -> Message | None:
        if kind not in UNDERLYING_KINDS:
            return msg("This kind of instrument has no underlying.") if underlying else None
        if self._kinds.get(underlying or "") in UNDERLYING_KINDS[kind]:
            return None
        return msg(
            "This kind of instrument needs an underlying, on record or in the same file, that is one of: "
            "%(kinds)s.",
            kinds=", ".join(UNDERLYING_KINDS[kind]),
        )


def is_isin(text: str) -> bool:
    """Whether `text` has the form and the check digit of ISO 6166."""
    if not _ISIN.fullmatch(text):
        return False
    digits = [int(digit) for digit in "".join(str(int(character, 36)) for character in text)][::-1]
    return (sum(digits[::2]) + sum(sum(divmod(2 * digit, 10)) for digit in digits[1::2])) % 10 == 0


def _has_terms(code: str) -> bool:
    owned = [link for link in Instrument._meta.related_objects if link.one_to_one or link.name == "derived"]
    return any(
        Instrument.objects.filter(code=code, **{f"{link.name}__isnull": False}).exists() for link in owned
    )
