"""Creating the instruments that a preview did not know, and previewing the file again."""

import re
from collections.abc import Mapping
from functools import partial
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from core.access import Actor, Permission, actor_of, allow, require
from core.errors import InvalidInput, Stale
from core.exports import to_csv
from core.forms import form_page
from core.i18n import msg
from marketdata.importing import services
from marketdata.importing.declaring import import_kind
from marketdata.importing.models import Import
from marketdata.instruments.models import EQUITIES, FX_TERMS, TENGE, Instrument, Kind
from marketdata.reading import UnreadableFile

MOST_AT_ONCE = 500
CREATED = (
    *EQUITIES,
    Kind.INDEX,
    Kind.CURRENCY,
    Kind.CROSS_PAIR,
    Kind.FX_SPOT,
    Kind.FX_SWAP,
    Kind.CERTIFICATE,
)
"""The kinds that a code alone describes. Bonds, futures and baskets need their own files."""
_CURRENCIES = "USD|EUR|RUB|CNY|GBP|CHF|JPY|KGS|UZS|AED|TRY"
_GUESSES = (
    (re.compile(_CURRENCIES), Kind.CURRENCY),
    (re.compile(rf"[A-Z]{{6}}_({'|'.join(FX_TERMS)})"), Kind.FX_SPOT),
    (re.compile(r"[A-Z]{6}_\d_\d+"), Kind.FX_SWAP),
    (re.compile(f"({_CURRENCIES}){{2}}"), Kind.CROSS_PAIR),
    (re.compile(r"[A-Z_]{4}(b|e|pp)\d+|[A-Z]{3}\d{3}_\d{4}"), None),  # how KASE names bonds
)


def kinds_for(entry: Import) -> list[Kind]:
    """The kinds of instrument that this file may name and that can be created from it."""
    allowed = import_kind(entry.kind).instruments
    return [kind for kind in CREATED if allowed is None or kind in allowed]


def guessed_kind(code: str, kinds: list[Kind]) -> str:
    """What the code looks like, or nothing if that is not among `kinds`."""
    guess = next((kind for pattern, kind in _GUESSES if pattern.fullmatch(code)), Kind.SHARE)
    return guess.value if guess and guess in kinds else ""


def create_unknown(
    actor: Actor, import_id: int, kinds: Mapping[str, str], *, currency: str, t_plus: bool
) -> Import:
    """Import the codes as instruments of these kinds, which can be undone, and queue the file's new preview.

    A currency that a new FX instrument rests on is created with it.
    """
    entry = services.get_import(import_id)
    require(actor, import_kind(entry.kind).permission)
    if not kinds:
        raise InvalidInput(msg("Choose a kind for at least one code."))
    known = set(Instrument.objects.values_list("code", flat=True))
    if kinds.keys() - set(entry.unknown_codes) or kinds.keys() & known:
        raise Stale(msg("These are no longer the file's unknown codes. Preview it again."))
    wanted = dict(kinds)
    for code, kind in kinds.items():
        if kind in (Kind.FX_SPOT, Kind.FX_SWAP, Kind.CROSS_PAIR):
            needed = {code[:3]: Kind.CURRENCY}
            if code[3:6] != TENGE:
                needed |= {code[3:6]: Kind.CURRENCY, code[:6]: Kind.CROSS_PAIR}
            wanted = {each: its for each, its in needed.items() if each not in known} | wanted
    rows = [_row(code, kind, currency, t_plus) for code, kind in wanted.items()]
    data = to_csv(("instrument", "kind", "currency", "t_plus"), rows)
    try:
        services.import_bytes(actor, "instruments", f"instruments-of-import-{entry.pk}.csv", data)
    except UnreadableFile as error:
        first = error.problems[0]
        code = rows[first.row - 2][0] if first.row else ""
        raise InvalidInput(msg("%(subject)s: %(reason)s", subject=code, reason=first.message)) from None
    return services.check_again(actor, entry.pk)


def _row(code: str, kind: str, currency: str, t_plus: bool) -> tuple[str, str, str, str]:
    if kind in (Kind.FX_SPOT, Kind.FX_SWAP, Kind.CROSS_PAIR):
        return code, str(kind), code[3:6], ""
    if kind == Kind.CURRENCY:
        return code, str(kind), TENGE, ""
    return code, str(kind), currency, ("yes" if t_plus else "no") if kind in EQUITIES else ""


class UnknownForm(forms.Form):
    currency = forms.CharField(label=_("Currency of the securities' prices"), max_length=3, initial=TENGE)
    t_plus = forms.BooleanField(label=_("The securities are in the T+ list"), required=False, initial=True)

    def __init__(self, codes: list[str], kinds: list[Kind], **options: Any) -> None:
        super().__init__(**options)
        choices = [("", _("Do not create")), *((kind.value, kind.label) for kind in kinds)]
        for code in codes:
            self.fields[f"kind-{code}"] = forms.ChoiceField(
                label=code, choices=choices, required=False, initial=guessed_kind(code, kinds)
            )


@allow(Permission.EDIT_MARKET_DATA)
def create(request: HttpRequest, number: int) -> HttpResponse:
    entry = get_object_or_404(Import, pk=number)
    require(actor_of(request), import_kind(entry.kind).permission)
    codes = entry.unknown_codes[:MOST_AT_ONCE]

    def save(values: dict[str, Any]) -> Import:
        kinds = {code: values[f"kind-{code}"] for code in codes if values[f"kind-{code}"]}
        return create_unknown(
            actor_of(request), number, kinds, currency=values["currency"], t_plus=values["t_plus"]
        )

    return form_page(
        request,
        partial(UnknownForm, codes, kinds_for(entry)),
        save,
        title=_("Create the unknown instruments"),
        intro=_(
            "Check each code, since a slip of the hand would become an instrument. The file is then "
            "previewed again."
        ),
        submit=_("Create"),
        back=entry.get_absolute_url(),
        template="marketdata/importing/unknown.html",
        context={"entry": entry, "bonds": f"{reverse('imports:new')}?kind=bonds"},
    )
