from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.forms import DayField, NumberField, ReasonField
from marketdata.importing.forms import yes_or_no
from marketdata.instruments.imports import INSTRUMENTS
from marketdata.instruments.models import TENGE, Kind


def _help(column: str) -> Any:
    return INSTRUMENTS.layout[column].help


class InstrumentFields(forms.Form):
    kind = forms.ChoiceField(label=_("Kind"), choices=Kind.choices)
    name = forms.CharField(label=_("Name"), required=False, max_length=200)
    currency = forms.CharField(label=_("Currency"), max_length=3, initial=TENGE, help_text=_help("currency"))
    isin = forms.CharField(label=_("ISIN"), required=False, max_length=12)
    issuer = forms.CharField(label=_("Issuer"), required=False, max_length=120, help_text=_help("issuer"))
    lot_size = forms.IntegerField(label=_("Lot size"), min_value=1, initial=1)
    underlying = forms.CharField(
        label=_("Underlying"), required=False, max_length=40, help_text=_help("underlying")
    )
    listed_on = DayField(label=_("Listed on"), required=False)
    delisted_on = DayField(label=_("Delisted on"), required=False, help_text=_help("delisted_on"))
    initiator_price = NumberField(
        label=_("Listing initiator's price"), required=False, help_text=_help("initiator_price")
    )
    closes_at = forms.TimeField(
        label=_("End of trading"),
        required=False,
        help_text=_help("closes_at"),
        widget=forms.TimeInput({"type": "time"}, format="%H:%M"),
    )


class NewInstrumentForm(InstrumentFields):
    code = forms.CharField(label=_("Code"), max_length=40, help_text=_help("instrument"))
    t_plus = forms.BooleanField(label=_("In the T+ list"), required=False)
    field_order = ["code", "kind", "t_plus"]


class EditInstrumentForm(InstrumentFields):
    reason = ReasonField(required=False)
    version = forms.IntegerField(widget=forms.HiddenInput)


class RenamingForm(forms.Form):
    new_code = forms.CharField(
        label=_("New code"), max_length=40, help_text=_("A code that no other instrument has had.")
    )
    reason = ReasonField()


class TPlusForm(forms.Form):
    t_plus = yes_or_no(_("In the T+ list"))
    effective_from = DayField(label=_("Effective from"))
    reason = ReasonField()


class IssuerNameForm(forms.Form):
    name = forms.CharField(label=_("Name"), required=False, max_length=200)


class NewIssuerForm(IssuerNameForm):
    code = forms.CharField(label=_("Code"), max_length=120)
    field_order = ["code"]


class RiskClassForm(forms.Form):
    risk_class = forms.CharField(label=_("Risk class"), max_length=20)
    effective_from = DayField(label=_("Effective from"))
    reason = ReasonField()
