from django import forms
from django.utils.translation import gettext_lazy as _

from core.forms import DayField, NumberField, ReasonField


class ValuationForm(forms.Form):
    date = DayField(label=_("Trading day"))


class AdjustmentForm(forms.Form):
    amount = NumberField(
        label=_("Adjustment"),
        help_text=_(
            "In the price's own unit, and negative for a payment such as a dividend. Zero takes an "
            "adjustment back."
        ),
    )
    reason = ReasonField(help_text=_("The corporate action or other fact. It is not published."))
    seen = NumberField(widget=forms.HiddenInput)
