from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.forms import ReasonField


class NoteField(forms.CharField):
    """What the public reads about a correction."""

    def __init__(self) -> None:
        super().__init__(
            label=_("Public note"),
            required=False,
            max_length=500,
            help_text=_("Anyone can read it beside a correction. Left empty, a standard sentence is shown."),
        )


class NumbersField(forms.TypedMultipleChoiceField):
    """Any number of ids."""

    def __init__(self, **options: Any) -> None:
        super().__init__(coerce=int, **options)

    def valid_value(self, value: str) -> bool:
        return value.isascii() and value.isdecimal() and len(value) < 19


class ConfirmForm(forms.Form):
    reason = ReasonField(help_text=_("It goes on record, and is not published."))
    note = NoteField()
    only = NumbersField(required=False, help_text=_("The exceptions to confirm. By default, all."))
