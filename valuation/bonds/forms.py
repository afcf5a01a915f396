"""The forms of the bond pages."""

from typing import Any

from django import forms
from django.db import models
from django.utils.translation import gettext_lazy as _

from core.forms import DayField, NumberField, ReasonField
from marketdata.instruments.models import TENGE
from valuation.bonds.models import BondTerms
from valuation.bonds.terms_layout import BONDS
from valuation.formulas.bond_terms import Bond


class CalculatorForm(forms.Form):
    """The arguments of `calculator.quote` that make sense for the bond."""

    settlement = DayField(label=_("Settlement day"))
    price = NumberField(label=_("Clean price, percent"), required=False, max_digits=24)
    yield_rate = NumberField(label=_("Or yield, percent"), required=False, max_digits=24)
    quantity = forms.IntegerField(label=_("Quantity"), required=False, min_value=1, max_value=10**15)
    trade_day = DayField(label=_("Trade day, to settle in tenge"), required=False)

    def __init__(self, bond: Bond, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not bond.clean:
            del self.fields["yield_rate"]
            self.fields["price"].label = _("Dirty price of one bond")
        if bond.currency == TENGE:
            del self.fields["trade_day"]


class TermsForm(forms.Form):
    """A field for each stored term, helped by its column of the `bonds` file, whose checks then apply."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for term in BondTerms._meta.fields:
            if term.name not in BONDS.names or term.is_relation:
                continue
            column, flag = BONDS[term.name], isinstance(term, models.BooleanField)
            own = {models.FloatField: NumberField, models.DateField: DayField}.get(type(term))
            field = term.formfield(**{"form_class": own} if own else {}, required=column.required)
            assert field is not None  # every term is editable
            field.help_text = "" if flag else str(column.help)
            self.fields[term.name] = field
            if term.name == "maturity":
                self.fields["perpetual"] = forms.BooleanField(label=_("Perpetual"), required=False)
        self.fields["reason"] = ReasonField()
        self.fields["version"] = forms.IntegerField(widget=forms.HiddenInput)


class PriceModeForm(forms.Form):
    mode = forms.TypedChoiceField(
        label=_("Trades in"),
        choices=[("True", _("Clean prices")), ("False", _("Dirty prices"))],
        coerce=lambda text: text == "True",
        widget=forms.RadioSelect,
    )
    effective_from = DayField(label=_("Effective from"))
    reason = ReasonField(help_text=_("Name the Exchange's decision."))
