"""One's own account, and the administrators' pages."""

from typing import Any

from allauth.account.views import LoginView
from allauth.mfa.models import Authenticator
from django.conf import settings
from django.db.models import Exists, OuterRef
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from core.access import ACCOUNT_ROLES, Permission, actor_of, allow, request_permissions, roles_of
from core.forms import form_page
from core.models import User
from core.tables import Column, Filter, Table
from kaserisk_site.accounts import forms, linking, services
from kaserisk_site.accounts.checks import GUARDED, has_second_factor


class SignIn(LoginView):
    def get_context_data(self, **values: Any) -> dict[str, Any]:
        return super().get_context_data(single_sign_on=bool(settings.OIDC_ISSUER), **values)


def _roles(user: User) -> list[str]:
    return sorted(str(role.label) for role in roles_of(user))


ACCOUNTS = Table(
    "accounts",
    [
        Column("username", _("Account name"), link=lambda user: reverse("accounts:change", args=[user.pk])),
        Column("name", _("Full name"), User.get_full_name, sort="last_name", minor=True),
        Column("email", _("E-mail"), minor=True),
        Column("roles", _("Roles"), lambda user: ", ".join(_roles(user))),
        Column("is_active", _("May sign in")),
        Column("second_factor", _("Authenticator app"), minor=True),
        Column("last_login", _("Last signed in"), minor=True),
    ],
    search=["username", "first_name", "last_name", "email"],
    filters=[Filter("role", _("Role"), [(role, role.label) for role in ACCOUNT_ROLES], "groups__name")],
    row_class=lambda user: "" if user.is_active else "quiet",
)


@allow(Permission.SIGNED_IN)
def own(request: HttpRequest) -> HttpResponse:
    user = actor_of(request)
    return form_page(
        request,
        forms.LanguageForm,
        lambda values: services.choose_language(user, **values),
        title=_("Your account"),
        done=_("Saved."),
        back=request.path,
        initial={"language": user.language},
        template="kaserisk_site/accounts/own.html",
        context={
            "roles": _roles(user),
            "second_factor": has_second_factor(user),
            "single_sign_on": settings.OIDC_ISSUER and linking.is_for_people(user),
            "linked": linking.is_linked(user),
            "factor_needed": settings.REQUIRE_TOTP and GUARDED & request_permissions(request),
        },
    )


@allow(Permission.SIGNED_IN)
@require_POST
def unlink(request: HttpRequest) -> HttpResponse:
    linking.unlink(actor_of(request))
    return redirect("accounts:own")


@allow(Permission.MANAGE_ACCOUNTS)
def accounts(request: HttpRequest) -> HttpResponse:
    apps = Authenticator.objects.filter(user=OuterRef("pk"), type=Authenticator.Type.TOTP)
    users = User.objects.annotate(second_factor=Exists(apps)).order_by("-is_active", "username")
    page = {
        "title": _("Accounts"),
        "table": ACCOUNTS.bind(request, users),
        "links": [(reverse("accounts:new"), _("New account"))],
    }
    return render(request, "core/list_page.html", page)


@allow(Permission.MANAGE_ACCOUNTS)
def new(request: HttpRequest) -> HttpResponse:
    return form_page(
        request,
        forms.NewAccountForm,
        lambda values: services.create_account(actor_of(request), **values),
        title=_("New account"),
        done=_("Saved."),
        back=reverse("accounts:accounts"),
    )


@allow(Permission.MANAGE_ACCOUNTS)
def change(request: HttpRequest, pk: int) -> HttpResponse:
    user = get_object_or_404(User, pk=pk)
    return form_page(
        request,
        forms.AccountForm,
        lambda values: services.change_account(actor_of(request), user.username, **values),
        title=user.username,
        done=_("Saved."),
        back=reverse("accounts:accounts"),
        initial=services.describe(user),
        template="kaserisk_site/accounts/change.html",
        context={"account": user},
    )


@allow(Permission.MANAGE_ACCOUNTS)
def password(request: HttpRequest, pk: int) -> HttpResponse:
    user = get_object_or_404(User, pk=pk)
    return form_page(
        request,
        forms.PasswordForm,
        lambda values: services.set_password(actor_of(request), user.username, **values),
        title=_("New password for %(name)s") % {"name": user.username},
        intro=_("This signs the account out everywhere, and goes on record."),
        done=_("Saved."),
        back=reverse("accounts:change", args=[pk]),
    )
