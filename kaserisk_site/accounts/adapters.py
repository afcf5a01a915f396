"""How allauth behaves here: accounts are made by administrators, and by nobody else."""

from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from allauth.socialaccount.models import SocialLogin
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from core.models import User
from kaserisk_site.accounts.events import record_failed_sign_in


class AccountAdapter(DefaultAccountAdapter):
    error_messages = DefaultAccountAdapter.error_messages | {
        "username_password_mismatch": _("The account name or the password is wrong."),
        "too_many_login_attempts": _("Too many attempts have failed. Try again in five minutes."),
        "enter_current_password": _("The password is wrong."),
        "incorrect_password": _("The password is wrong."),
    }

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def add_message(
        self, request: HttpRequest, level: int, message_template: str = "", *args: Any, **kwargs: Any
    ) -> None:
        """Signing in and out is plain to see; the other changes get one short confirmation."""
        if not message_template.endswith(("logged_in.txt", "logged_out.txt", "account_connected.txt")):
            messages.add_message(request, level, _("Saved."))

    def is_reauthentication_required(self, **asked: Any) -> bool:
        """Someone who uses only single sign-on has nothing here to prove themselves with, at first."""
        can_prove = bool(self.get_reauthentication_methods(self.request.user))
        return can_prove and super().is_reauthentication_required(**asked)

    def get_password_change_redirect_url(self, request: HttpRequest) -> str:
        return reverse("accounts:own")

    def respond_user_inactive(self, request: HttpRequest, user: User) -> HttpResponse:
        record_failed_sign_in(request, user.username)
        return _back_to_sign_in(request, _("This account is switched off. Ask an administrator."))


class SingleSignOnAdapter(DefaultSocialAccountAdapter):
    """The identity provider says who someone is. Their account and roles must be here already."""

    def pre_social_login(self, request: HttpRequest, sociallogin: SocialLogin) -> None:
        if sociallogin.is_existing:
            return
        verified = [address.email.lower() for address in sociallogin.email_addresses if address.verified]
        user = User.objects.filter(email__in=verified, is_active=True).first()
        if user is None:
            record_failed_sign_in(request, "")
            why = _("No account here has your verified e-mail address. Ask an administrator.")
            raise ImmediateHttpResponse(_back_to_sign_in(request, why))
        sociallogin.connect(request, user)

    def on_authentication_error(self, request: HttpRequest, *args: Any, **kwargs: Any) -> None:
        raise ImmediateHttpResponse(
            _back_to_sign_in(request, _("Single sign-on did not succeed. Try again."))
        )


def _back_to_sign_in(request: HttpRequest, why: Any) -> HttpResponse:
    messages.error(request, why)
    return redirect("account_login")
