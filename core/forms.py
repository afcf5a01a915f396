"""Form fields as people in Almaty type, and the one way a page hands a form to a service."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _

from core.errors import InvalidInput, KaseriskError
from core.i18n import Message, msg
from core.numbers import parse_decimal

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


class NumberField(forms.DecimalField):
    """A decimal typed with a point or a comma, and with spaces between the thousands."""

    widget = forms.TextInput(attrs={"inputmode": "decimal", "autocomplete": "off"})

    def to_python(self, value: Any) -> Any:
        if value in self.empty_values or not str(value).strip():
            return None
        number = parse_decimal(str(value))
        if number is None:
            raise forms.ValidationError(self.error_messages["invalid"], code="invalid")
        return number


def check_year(day: date) -> None:
    """Refuse a day so far off that it must be a slip of the hand."""
    if not 1900 <= day.year <= 2200:
        raise forms.ValidationError(str(_not_a_date(day)))


def _not_a_date(value: object) -> Message:
    return msg("“%(value)s” is not a date. Write it as 2024-03-01.", value=value)


class DayField(forms.DateField):
    """A day picked in the browser's calendar, or typed as 2024-03-01 or 01.03.2024."""

    widget = forms.DateInput(attrs={"type": "date"}, format="%Y-%m-%d")
    input_formats = ("%Y-%m-%d", "%d.%m.%Y")
    default_validators = [check_year]


class ReasonField(forms.CharField):
    """Why: it goes on record."""

    widget = forms.Textarea(attrs={"rows": 3})

    def __init__(self, **options: Any) -> None:
        super().__init__(**{"label": _("Reason"), "max_length": 2000, **options})


def day_from(request: HttpRequest, name: str = "date") -> date | None:
    """The day in the address's query, or None when there is none."""
    text = request.GET.get(name, "")
    try:
        day: date | None = DayField(required=False).clean(text)
    except forms.ValidationError:
        raise InvalidInput(_not_a_date(text)) from None
    return day


def cleaned(request: HttpRequest, form_class: type[forms.BaseForm]) -> dict[str, Any]:
    """The values of a small form that has no page of its own; a fault becomes a message."""
    form = form_class(request.POST)
    for name, errors in form.errors.items():
        raise InvalidInput(msg("%(field)s: %(problem)s", field=form[name].label, problem=errors[0]))
    return form.cleaned_data


@dataclass(frozen=True)
class Redisplay:
    """Returned by a form page's `act` to show the form again with more context, as a preview does."""

    context: Mapping[str, Any]


def form_page(
    request: HttpRequest,
    form_class: Callable[..., forms.BaseForm],
    act: Callable[[dict[str, Any]], Any],
    *,
    title: StrOrPromise,
    submit: StrOrPromise = _("Save"),
    intro: StrOrPromise = "",
    done: StrOrPromise = "",
    back: str = "",
    initial: Mapping[str, Any] | None = None,
    template: str = "core/form_page.html",
    context: Mapping[str, Any] | None = None,
) -> HttpResponse:
    """Show a form; once it is valid, pass its values to `act` and go where that returns.

    `act` returns an address, an object with `get_absolute_url`, or anything else to go to `back`. When the
    service refuses, its message appears above the form, and what was typed stays.
    """
    posted = request.method == "POST"
    form = form_class(
        data=request.POST if posted else None, files=request.FILES if posted else None, initial=initial
    )
    page = {"form": form, "title": title, "submit": submit, "intro": intro, "back": back, **(context or {})}
    if posted and form.is_valid():
        try:
            target = act(form.cleaned_data)
        except KaseriskError as error:
            form.add_error(None, str(error))
        else:
            if isinstance(target, Redisplay):
                return render(request, template, {**page, **target.context})
            if done:
                messages.success(request, done)
            return redirect(
                target if isinstance(target, str) or hasattr(target, "get_absolute_url") else back
            )
    return render(request, template, page)
