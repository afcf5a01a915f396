from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from committee.proposals.editing import Operation
from core.errors import InvalidInput
from core.forms import DayField, ReasonField
from marketdata.reading.limits import check_size
from riskparams.catalogue import Parameter, Unit


def value_field(definition: Parameter, **options: Any) -> forms.Field:
    """A field for one parameter's value. It gives text, which the service parses against the catalogue."""
    if definition.unit is Unit.FLAG:
        return forms.ChoiceField(choices=[("", "—"), ("yes", _("yes")), ("no", _("no"))], **options)
    bounds = _("%(unit)s, from %(low)s to %(high)s") % {
        "unit": definition.unit.label,
        "low": definition.low,
        "high": definition.high,
    }
    options.setdefault("help_text", bounds if definition.is_numeric else "")
    return forms.CharField(max_length=60, widget=forms.TextInput({"autocomplete": "off"}), **options)


class SeenForm(forms.Form):
    """Carries the hash of the revision that the page showed."""

    seen = forms.CharField(widget=forms.HiddenInput, max_length=64)


class ReasonForm(SeenForm):
    reason = ReasonField()


class WithdrawForm(forms.Form):
    reason = ReasonField()


def _last_day() -> DayField:
    return DayField(
        label=_("Last day"),
        required=False,
        help_text=_("After it, the calculated value applies. Leave it empty for no end."),
    )


class OverrideForm(SeenForm):
    field_order = ["value", "last_day", "reason"]
    last_day = _last_day()
    reason = ReasonField()

    def __init__(self, definition: Parameter, **options: Any) -> None:
        super().__init__(**options)
        self.fields["value"] = value_field(definition, label=_("Value"))
        self.order_fields(self.field_order)


TAKE_OUT, RESTORE = "take_out", "restore"


def _operations() -> list[tuple[str, Any]]:
    return [
        *Operation.choices(),
        (TAKE_OUT, _("Take out of the proposal")),
        (RESTORE, _("Restore the calculated value")),
    ]


class BulkForm(SeenForm):
    operation = forms.ChoiceField(label=_("Action"), choices=_operations)
    value = forms.CharField(
        label=_("Value"), required=False, max_length=60, help_text=_("Rates are in percent.")
    )
    last_day = _last_day()
    reason = ReasonField()


class TableFileField(forms.FileField):
    """Gives the file's bytes, once its size is known to be within the reader's limit."""

    def clean(self, data: Any, initial: Any = None) -> bytes:
        upload = super().clean(data, initial)
        try:
            check_size(upload.size)
        except InvalidInput as error:
            raise forms.ValidationError(str(error)) from None
        return upload.read()


class SheetForm(SeenForm):
    file = TableFileField(label=_("File"))
    reason = ReasonField(
        required=False, help_text=_("For the changed rows that give no reason of their own.")
    )


class AmendForm(SeenForm):
    title = forms.CharField(label=_("Title"), max_length=200)
    summary = ReasonField(label=_("Grounds"), required=False)
    effective_from = DayField(label=_("Takes effect on"))


class CommentForm(forms.Form):
    text = ReasonField(label=_("Comment"))
