from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.forms import DayField, NumberField, ReasonField
from core.numbers import parse_decimal


class PriceForm(forms.Form):
    instrument = forms.CharField(label=_("Security"), max_length=40)
    price = NumberField(
        label=_("Price"),
        required=False,
        help_text=_(
            "In tenge, or for a clean-price bond in percent of face. "
            "Leave it empty to end the Committee's price early."
        ),
    )
    method = ReasonField(label=_("Method"), help_text=_("How the price was determined."))
    grounds = ReasonField(
        label=_("Grounds"), help_text=_("Why the calculated price does not reflect the market.")
    )
    first_day = DayField(label=_("Takes effect on"))
    last_day = DayField(
        label=_("Last day"), required=False, help_text=_("Leave it empty to set the price once.")
    )
    others = forms.CharField(
        label=_("More securities on the same grounds"),
        required=False,
        widget=forms.Textarea(attrs={"rows": 2}),
        help_text=_("A code and a price on each line."),
    )

    def clean_others(self) -> dict[str, Decimal]:
        prices: dict[str, Decimal] = {}
        for line in filter(str.strip, self.cleaned_data["others"].splitlines()):
            code, *rest = line.split()
            price = parse_decimal("".join(rest))
            if price is None:
                raise forms.ValidationError(
                    _("“%(value)s” is not a code and a price."), params={"value": line}
                )
            if code in prices or code == self.cleaned_data.get("instrument"):
                raise forms.ValidationError(_("%(code)s is given twice."), params={"code": code})
            prices[code] = price
        return prices

    def clean(self) -> dict[str, Any]:
        """The arguments of `propose_prices`."""
        values = self.cleaned_data
        if not self.errors:
            values["prices"] = {values.pop("instrument"): values.pop("price"), **values.pop("others")}
        return values
