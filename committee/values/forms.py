"""Forms for values that people choose, derived from the catalogue."""

import re
from copy import deepcopy
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from committee.proposals.declaring import ProposalKind
from committee.proposals.forms import TableFileField, value_field
from core import clock
from core.errors import InvalidInput
from core.forms import DayField, ReasonField
from core.i18n import msg
from marketdata.instruments.models import Kind
from marketdata.instruments.queries import selected
from riskparams.catalogue import CATALOGUE, Family, Market, Parameter, Scope, parameters_of
from riskparams.futures.queries import live_futures
from riskparams.register.keys import Key
from riskparams.register.models import LIFTED
from riskparams.register.wording import in_words, named
from valuation.formulas.swaps import TENOR_NAMES

MORE_VALUES = 5


class GroundsForm(forms.Form):
    effective_from = DayField(label=_("Takes effect on"), initial=clock.today)
    reason = ReasonField(label=_("Grounds"))


class ParametersForm(GroundsForm):
    """A field for each parameter of a market. An empty one is left as it is."""

    adopt_defaults = forms.BooleanField(
        label=_("Also adopt the market's remaining illustrative defaults"), required=False, initial=True
    )

    def __init__(self, market: Market, **options: Any) -> None:
        super().__init__(**options)
        standing = parameters_of(market, Family.FUNDAMENTAL, Family.APPROVED)
        self.definitions = [
            each for each in standing if each.default is not None and market not in each.fixed_in
        ]
        for each in self.definitions:
            self.fields[each.name] = value_field(each, label=str(each.label), required=False)

    def clean(self) -> dict[str, Any]:
        typed = [
            (each, self.cleaned_data[each.name])
            for each in self.definitions
            if self.cleaned_data.get(each.name)
        ]
        for each, text in typed:
            try:
                with in_words():
                    each.parse(text)
            except InvalidInput as error:
                self.add_error(each.name, str(error))
        return self.cleaned_data | {"values": {each.name: text for each, text in typed}}


class ValueForm(GroundsForm):
    """Values of a kind of proposal. It has only the fields that the kind's parameters can use."""

    market = forms.ChoiceField(label=_("Market"))
    parameter = forms.ChoiceField(label=_("Parameter"))
    participant = forms.CharField(label=_("Participant"), max_length=40)
    instrument = forms.CharField(
        label=_("Instrument"),
        required=False,
        max_length=4000,
        help_text=_("One code, or several with commas between. Leave it empty for a whole group or market."),
    )
    group = forms.CharField(label=_("Bond group"), required=False, max_length=60)
    tenor = forms.IntegerField(label=_("Tenor, days"), required=False, min_value=1, max_value=36600)
    qualifier = forms.CharField(required=False, max_length=80)
    value = forms.CharField(
        label=_("Value"), required=False, max_length=60, help_text=_("Rates are in percent.")
    )
    lift = forms.BooleanField(
        label=_("End its own value instead, so that the wider one or the calculation applies"), required=False
    )
    last_day = DayField(label=_("Last day"), required=False)

    def __init__(self, kind: ProposalKind, qualifiers: Any = None, **options: Any) -> None:
        super().__init__(**options)
        definitions: list[Parameter] = [CATALOGUE[name] for name in kind.parameters]
        markets = [(each.value, each.label) for each in Market if any(each in d.markets for d in definitions)]
        self._choose("market", markets)
        self._choose("parameter", [(each.name, each.label) for each in definitions])
        qualifier = next((each.qualifier for each in definitions if each.qualifier), None)
        if qualifier:
            self.fields["qualifier"] = (
                forms.ChoiceField(choices=[("", "—"), *qualifiers], required=False)
                if qualifiers
                else self.fields["qualifier"]
            )
            self.fields["qualifier"].label = str(qualifier.label)
        used = {
            "participant": not kind.public,
            "group": any(Scope.GROUP in each.scopes for each in definitions),
            "tenor": any(each.per_tenor for each in definitions),
            "qualifier": qualifier,
        }
        for name in (name for name, needed in used.items() if not needed):
            del self.fields[name]
        self.order_fields(
            [name for name in self.fields if name not in ("effective_from", "last_day", "reason")]
            + ["effective_from", "last_day", "reason"]
        )

        self.main_fields = list(self.fields)
        for number in range(2, 2 + MORE_VALUES) if len(definitions) > 1 else ():
            for name in ("instrument", "parameter", "value"):
                field = self.fields[f"{name}_{number}"] = deepcopy(self.fields[name])
                field.required, field.help_text, field.initial = False, "", None
                if isinstance(field, forms.ChoiceField):
                    field.choices = [("", "—"), *((each.name, each.label) for each in definitions)]

    def more_rows(self) -> list[list[forms.BoundField]]:
        """The fields of each further value."""
        more = [self[name] for name in self.fields if name not in self.main_fields]
        return [more[at : at + 3] for at in range(0, len(more), 3)]

    def has_more(self) -> bool:
        return any(field.value() for row in self.more_rows() for field in row)

    def get_context(self) -> dict[str, Any]:
        """The page lays out the further values itself."""
        context: dict[str, Any] = super().get_context()
        return context | {"fields": [pair for pair in context["fields"] if pair[0].name in self.main_fields]}

    def _choose(self, name: str, choices: list[tuple[str, Any]]) -> None:
        field = forms.ChoiceField(label=self.fields[name].label, choices=choices, initial=choices[0][0])
        if len(choices) == 1:
            field.widget = forms.HiddenInput()
        self.fields[name] = field

    def clean(self) -> dict[str, Any]:
        if bool(self.cleaned_data.get("value")) == self.cleaned_data.get("lift"):
            self.add_error("value", _("Give a value, or end the present one, but not both."))
        for _instrument, parameter, value in self.more_rows():
            if any(field.value() for field in (_instrument, parameter, value)):
                for field in (field for field in (parameter, value) if not field.value()):
                    self.add_error(field.name, field.field.error_messages["required"])
        return self.cleaned_data if self.errors else self.cleaned_data | {"values": self._values()}

    def _values(self) -> dict[Key, str]:
        """A further value with no instrument of its own is for those of the first."""
        data, values = self.cleaned_data, dict[Key, str]()
        rows = [(data["instrument"], data["parameter"], LIFTED if data["lift"] else data["value"])]
        rows += [tuple(data[field.name] for field in row) for row in self.more_rows() if data[row[1].name]]
        for codes, name, value in rows:
            definition, first = CATALOGUE[name], not values
            for code in re.split(r"\s*[,;]\s*", (codes or data["instrument"]).strip(" ,;")):
                key = Key(
                    name,
                    data["market"],
                    group=data.get("group", "") if first or not codes else "",
                    instrument=code,
                    participant=data.get("participant", ""),
                    tenor=(data.get("tenor") or 0) if first or definition.per_tenor else 0,
                    qualifier=data.get("qualifier", "") if first or definition.qualifier else "",
                )
                if key in values:
                    raise forms.ValidationError(str(msg("%(key)s is given twice.", key=named(key))))
                values[key] = value
        return values


class OpeningForm(forms.Form):
    market = forms.ChoiceField(label=_("Market"), choices=Market.choices)
    file = TableFileField(label=_("File"))
    reason = ReasonField(label=_("Grounds"), help_text=_("Where the values come from."))


def _choices(instruments: Any) -> list[tuple[str, str]]:
    return list(instruments.order_by("code").values_list("code", "code"))


class MarketValueForm(GroundsForm):
    """One instrument's value of a kind that has one parameter in one market."""

    last_day = DayField(label=_("Last day"), required=False)
    field_order = ("instrument", "tenor", "value", "effective_from", "last_day", "reason")


class SwapRateForm(MarketValueForm):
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


class FuturesPriceForm(MarketValueForm):
    instrument = forms.ChoiceField(
        label=_("Contract"), choices=lambda: _choices(live_futures(clock.today(), clock.today()))
    )
    value = forms.CharField(
        label=_("Settlement price"),
        required=False,
        max_length=60,
        help_text=_("In the contract's own units. Leave it empty to return to the calculated value."),
    )
