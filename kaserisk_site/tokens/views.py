"""One's own tokens, and for administrators everyone's."""

from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import F, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from core.access import Permission, Role, actor_of, allow, request_permissions
from core.display import badge
from core.forms import DayField, Redisplay, form_page
from core.models import User
from core.tables import Column, Table
from kaserisk_site.tokens import services
from kaserisk_site.tokens.models import Token, TokenState


class TokenForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=100, help_text=_("What will use the token."))
    last_day = DayField(label=_("Last day"), required=False)
    field_order = ["name", "scopes"]

    def __init__(self, scopes: list[Permission], **options: Any) -> None:
        super().__init__(**options)
        self.fields["scopes"] = forms.MultipleChoiceField(
            label=_("Scopes"),
            choices=[(each.value, f"{each.value}: {each.label}") for each in scopes],
            widget=forms.CheckboxSelectMultiple,
        )
        self.order_fields(self.field_order)


def _is_administrator(request: HttpRequest) -> bool:
    return Permission.MANAGE_ACCOUNTS in request_permissions(request)


def _visible(request: HttpRequest) -> QuerySet[Token]:
    every = Token.objects.select_related("user").order_by(F("revoked_at").desc(nulls_first=True), "-pk")
    return every if _is_administrator(request) else every.filter(user=actor_of(request))


@allow(Permission.SIGNED_IN)
def tokens(request: HttpRequest) -> HttpResponse:
    def button(token: Token) -> str:
        return render_to_string("kaserisk_site/tokens/revoke.html", {"token": token}, request)

    user, sees_all = actor_of(request), _is_administrator(request)
    columns = [
        Column("name", _("Name")),
        Column("account", _("Account"), "user__username", on_page=sees_all),
        Column("scopes", _("Scopes"), lambda token: ", ".join(token.scopes), minor=True),
        Column("created_at", _("When"), minor=True),
        Column("last_day", _("Last day"), minor=True),
        Column(
            "state",
            _("State"),
            html=lambda each: badge(each.state.label, "good" * (each.state is TokenState.ACTIVE)),
        ),
        Column("revoke", _("Change"), button, exported=False),
    ]
    links: list[tuple[str, Any]] = (
        [(reverse("tokens:new"), _("New token"))] if services.grantable(user, user) else []
    )
    if sees_all:
        links += [
            (reverse("tokens:new_for", args=[each.pk]), _("New token for %(name)s") % {"name": each.username})
            for each in User.objects.filter(is_active=True, groups__name=Role.TRADING_SYSTEM)
        ]
    page = {
        "title": _("API tokens"),
        "intro": _("A token lets a program use the API as an account, within the scopes chosen for it."),
        "table": Table("tokens", columns, search=["name", "user__username"]).bind(request, _visible(request)),
        "links": [*links, (reverse("api-docs"), _("API reference"))],
    }
    return render(request, "core/list_page.html", page)


def _new(request: HttpRequest, user: User) -> HttpResponse:
    actor = actor_of(request)
    return form_page(
        request,
        partial(TokenForm, services.grantable(actor, user)),
        lambda values: Redisplay({"secret": services.make_token(actor, user, **values)}),
        title=_("New token for %(name)s") % {"name": user.username},
        back=reverse("tokens:list"),
        template="kaserisk_site/tokens/new.html",
    )


@allow(Permission.SIGNED_IN)
def new(request: HttpRequest) -> HttpResponse:
    return _new(request, actor_of(request))


@allow(Permission.MANAGE_ACCOUNTS)
def new_for(request: HttpRequest, pk: int) -> HttpResponse:
    return _new(request, get_object_or_404(User, pk=pk))


@allow(Permission.SIGNED_IN)
@require_POST
def revoke(request: HttpRequest, pk: int) -> HttpResponse:
    services.revoke_token(actor_of(request), get_object_or_404(_visible(request), pk=pk))
    messages.success(request, _("The token was revoked."))
    return redirect("tokens:list")
