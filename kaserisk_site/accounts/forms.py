"""The forms of the account pages."""

from django import forms
from django.conf import settings
from django.utils.translation import gettext_lazy as _

from core.access import ACCOUNT_ROLES
from core.forms import ReasonField

_NEW_PASSWORD = forms.PasswordInput(attrs={"autocomplete": "new-password"})


class LanguageForm(forms.Form):
    language = forms.ChoiceField(
        label=_("Language of e-mail"),
        choices=[("", _("The site's own")), *settings.LANGUAGES],
        required=False,
    )


class _DetailsForm(LanguageForm):
    first_name = forms.CharField(label=_("First name"), max_length=150, required=False)
    last_name = forms.CharField(label=_("Last name"), max_length=150, required=False)
    email = forms.EmailField(label=_("E-mail"), required=False)
    roles = forms.MultipleChoiceField(
        label=_("Roles"),
        choices=lambda: [(role.value, str(role.label)) for role in ACCOUNT_ROLES],
        widget=forms.CheckboxSelectMultiple,
        required=False,
        help_text=_("Members and chairs get their role from a seat, which the secretary gives."),
    )
    field_order = ["username", "first_name", "last_name", "email"]


class NewAccountForm(_DetailsForm):
    username = forms.CharField(label=_("Account name"), max_length=150)
    password = forms.CharField(
        label=_("Password"),
        widget=_NEW_PASSWORD,
        strip=False,
        required=False,
        help_text=_("At least 12 characters. Leave it empty for an account that uses only single sign-on."),
    )


class AccountForm(_DetailsForm):
    is_active = forms.BooleanField(label=_("May sign in"), required=False)
    reason = ReasonField(required=False)


class PasswordForm(forms.Form):
    password = forms.CharField(label=_("New password"), widget=_NEW_PASSWORD, strip=False)
    reason = ReasonField()
