"""How allauth behaves here: accounts are made by administrators, and by nobody else."""

from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from allauth.socialaccount.models import SocialLogin
from allauth.socialaccount.providers.base import AuthProcess
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from core.errors import KaseriskError
from core.models import User
from kaserisk_site.accounts.events import record_failed_sign_in
from kaserisk_site.accounts.linking import is_for_people, link


class AccountAdapter(DefaultAccountAdapter):
    error_messages = DefaultAccountAdapter.error_messages | {
        "username_password_mismatch": _("The account name or the password is wrong."),
        "too_many_login_attempts": _("Too many attempts have failed. Try again in five minutes."),
        "enter_current_password": _("The password is wrong."),
        "incorrect_password": _("The password is wrong."),
    }

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def _get_login_attempts_cache_key(self, request: HttpRequest, **credentials: Any) -> str:
        """Failures count against the account, however its name or the site's host is spelled."""
        name = credentials.get("username") or credentials.get("email") or ""
        known = User.objects.filter(username__iexact=name).values_list("username", flat=True).first()
        return (known or name).lower()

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
        if sociallogin.state.get("process") == AuthProcess.CONNECT:
            raise ImmediateHttpResponse(_link_own_account(request, sociallogin))
        verified = [address.email.lower() for address in sociallogin.email_addresses if address.verified]
        by_address = User.objects.filter(email__in=verified, is_active=True)
        user = sociallogin.user if sociallogin.is_existing else by_address.first()
        if user is None:
            record_failed_sign_in(request, "")
            why = _(
                "No account here is linked to you or has your verified e-mail address. Sign in with your "
                "password and link single sign-on on your account's page, or ask an administrator."
            )
            raise ImmediateHttpResponse(_back_to_sign_in(request, why))
        if not is_for_people(user):
            record_failed_sign_in(request, user.username)
            why = _("A trading system's account cannot use single sign-on.")
            raise ImmediateHttpResponse(_back_to_sign_in(request, why))
        if not sociallogin.is_existing:
            link(user, request, sociallogin)

    def on_authentication_error(self, request: HttpRequest, *args: Any, **kwargs: Any) -> None:
        raise ImmediateHttpResponse(single_sign_on_failed(request))


def single_sign_on_failed(request: HttpRequest) -> HttpResponse:
    """Back to where the person came from, with the news."""
    messages.error(request, _("Single sign-on did not succeed. Try again."))
    return redirect("accounts:own" if request.user.is_authenticated else "account_login")


def _link_own_account(request: HttpRequest, login: SocialLogin) -> HttpResponse:
    """Both sides are proved, the account by its password, so no e-mail address needs to be trusted."""
    if not isinstance(request.user, User):
        return single_sign_on_failed(request)
    try:
        link(request.user, request, login)
    except KaseriskError as error:
        messages.error(request, str(error))
    else:
        messages.success(request, _("Single sign-on now opens this account."))
    return redirect("accounts:own")


def _back_to_sign_in(request: HttpRequest, why: Any) -> HttpResponse:
    messages.error(request, why)
    return redirect("account_login")
