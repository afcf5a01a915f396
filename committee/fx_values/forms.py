from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from committee.values.forms import GroundsForm
from core import clock
from core.forms import DayField
from marketdata.instruments.models import Kind
from marketdata.instruments.queries import selected
from riskparams.futures.queries import live_futures
from valuation.formulas.swaps import TENOR_NAMES


def _choices(instruments: Any) -> list[tuple[str, str]]:
    return list(instruments.order_by("code").values_list("code", "code"))


class SetValueForm(GroundsForm):
    last_day = DayField(label=_("Last day"), required=False)
    field_order = ("instrument", "tenor", "value", "effective_from", "last_day", "reason")


class SwapRateForm(SetValueForm):
    instrument = forms.ChoiceField(
        label=_("Currency"), choices=lambda: _choices(selected([Kind.CURRENCY]).listed(clock.today()))
    )
    tenor = forms.TypedChoiceField(
        label=_("Tenor"), choices=[*TENOR_NAMES.items(), (0, _("All"))], coerce=int
    )
    value = forms.CharField(
        label=_("Swap rate"),
        required=False,
        max_length=60,
        help_text=_("In percent a year. Leave it empty to return to the calculated value."),
    )


class FuturesPriceForm(SetValueForm):
    instrument = forms.ChoiceField(
        label=_("Contract"), choices=lambda: _choices(live_futures(clock.today(), clock.today()))
    )
    value = forms.CharField(
        label=_("Settlement price"),
        required=False,
        max_length=60,
        help_text=_("In the contract's own units. Leave it empty to return to the calculated value."),
    )
