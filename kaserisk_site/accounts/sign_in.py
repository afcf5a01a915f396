"""The routes of allauth that are in use, each with its rule. The rest, sign-up included, do not exist."""

import logging
from collections.abc import Callable

from allauth.account import views as account
from allauth.account.decorators import reauthentication_required
from allauth.mfa.base import views as mfa
from allauth.mfa.recovery_codes import views as recovery
from allauth.mfa.totp import views as totp
from allauth.socialaccount.providers.base import AuthProcess
from allauth.socialaccount.providers.openid_connect import views as oidc
from allauth.utils import get_request_param
from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.views.generic import RedirectView
from requests import RequestException

from core.access import Permission, allow, public
from kaserisk_site.accounts import views
from kaserisk_site.accounts.adapters import single_sign_on_failed

logger = logging.getLogger(__name__)

signed_in = allow(Permission.SIGNED_IN)
own_account = signed_in(RedirectView.as_view(pattern_name="accounts:own"))


def if_configured(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Single sign-on's routes answer only where there is an identity provider."""

    @public
    def guarded(request: HttpRequest, provider_id: str) -> HttpResponse:
        if not settings.OIDC_ISSUER or provider_id != "sso":
            raise Http404
        try:
            return view(request, provider_id)
        except (RequestException, KeyError, AttributeError):  # down, or its answers are not OpenID's
            logger.exception("The identity provider %s cannot be used.", settings.OIDC_ISSUER)
            return single_sign_on_failed(request)

    return guarded


def start_single_sign_on(request: HttpRequest, provider_id: str) -> HttpResponse:
    """Go to the provider. To link an identity to the open account, its owner first proves who they are."""
    linking = get_request_param(request, "process") == AuthProcess.CONNECT
    if linking and not request.user.is_authenticated:
        return redirect("account_login")
    response: HttpResponse = reauthentication_required(oidc.login, enabled=linking)(request, provider_id)
    return response


urlpatterns = [
    path("login/", public(views.SignIn.as_view()), name="account_login"),
    path("logout/", public(account.logout), name="account_logout"),
    path("password/", signed_in(account.password_change), name="account_change_password"),
    path("password/set/", own_account, name="account_set_password"),
    path("reauthenticate/", signed_in(account.reauthenticate), name="account_reauthenticate"),
    path("code/", public(mfa.authenticate), name="mfa_authenticate"),
    path("code/again/", signed_in(mfa.reauthenticate), name="mfa_reauthenticate"),
    path("authenticator/", own_account, name="mfa_index"),
    path("authenticator/add/", signed_in(totp.activate_totp), name="mfa_activate_totp"),
    path("authenticator/remove/", signed_in(totp.deactivate_totp), name="mfa_deactivate_totp"),
    path("recovery-codes/", signed_in(recovery.view_recovery_codes), name="mfa_view_recovery_codes"),
    path(
        "recovery-codes/new/", signed_in(recovery.generate_recovery_codes), name="mfa_generate_recovery_codes"
    ),
    path("oidc/<slug:provider_id>/login/", if_configured(start_single_sign_on), name="openid_connect_login"),
    path(
        "oidc/<slug:provider_id>/login/callback/",
        if_configured(oidc.callback),
        name="openid_connect_callback",
    ),
]
