"""Holds every page to its stated rule, and turns the errors meant for people into pages."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme

from core.access import Permission, forbidden, request_permissions, rule_of
from core.errors import Busy, Forbidden, KaseriskError, Refused
from core.i18n import msg
from core.registry import Registry
from core.tables import Download

ON_REFUSED_PAGE: Registry[Callable[[HttpRequest, Forbidden], None]] = Registry("listener for refused pages")


def status_of(error: KaseriskError) -> int:
    """The HTTP status that answers an error."""
    if isinstance(error, Forbidden):
        return 403
    if isinstance(error, Busy):
        return 503
    return 409 if isinstance(error, Refused) else 400


def error_page(request: HttpRequest, error: KaseriskError) -> HttpResponse:
    return render(request, "core/error.html", {"error": str(error)}, status=status_of(error))


class PageRulesMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        return self.get_response(request)

    def process_view(self, request: HttpRequest, view: Any, *_arguments: object) -> HttpResponse | None:
        rule = rule_of(view)
        if rule is None:
            return error_page(request, Forbidden(msg("This page states no access rule, so it is closed.")))
        needed: Permission | None = rule.needs(request.method)
        if needed is None or hasattr(view, "cls"):  # the API knows its caller only later, and asks then
            return None
        if not request.user.is_authenticated:
            return redirect_to_login(request.get_full_path())
        if needed in request_permissions(request):
            return None
        error = forbidden(needed)
        for listener in ON_REFUSED_PAGE.values():
            listener(request, error)
        return error_page(request, error)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, Download):
            return error.response
        if not isinstance(error, KaseriskError):
            return None
        came_from = request.headers.get("Referer", "")
        goes_back = request.method == "POST" and not isinstance(error, Busy)
        if goes_back and url_has_allowed_host_and_scheme(came_from, {request.get_host()}):
            messages.error(request, str(error))
            return redirect(came_from)
        return error_page(request, error)
