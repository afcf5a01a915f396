"""What holds for every route: who is let in, how often, and how lists are paged."""

from typing import Any

from django.conf import settings
from django.core.cache import caches
from rest_framework.exceptions import NotAuthenticated
from rest_framework.pagination import PageNumberPagination
from rest_framework.permissions import BasePermission
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.throttling import UserRateThrottle
from rest_framework.utils.urls import replace_query_param

from core.access import forbidden, permissions_of, rule_of
from core.errors import Forbidden, Stale
from core.i18n import msg
from core.middleware import ON_REFUSED_PAGE

VERSION = "kaserisk.version"
"""The key in `request.META` under which the public cache names the state of the published data."""


class AccessRulePermission(BasePermission):
    """Holds the caller to the route's rule. A refusal goes on record, as on the pages."""

    def has_permission(self, request: Request, view: Any) -> bool:
        rule = rule_of(view)
        needed = rule.needs(request.method) if rule else None
        if needed is None:
            return rule is not None
        if not request.user.is_authenticated:
            raise NotAuthenticated
        if needed in permissions_of(request.user):
            return True
        error = forbidden(needed)
        if request.user.scopes is not None and needed not in request.user.scopes:
            error = Forbidden(msg("This token lacks the scope “%(scope)s”.", scope=needed.value))
        for listener in ON_REFUSED_PAGE.values():
            listener(request, error)
        raise error


class Throttle(UserRateThrottle):
    """By account, or by address for the public. Each web process counts for itself."""

    def __init__(self) -> None:
        self.cache = caches["local"]
        super().__init__()

    def get_rate(self) -> str:
        return f"{settings.API_REQUESTS_PER_MINUTE}/minute"


class Pagination(PageNumberPagination):
    """A public list's `next` carries the data's version, so that no client joins pages of two."""

    page_size = 200
    page_size_query_param = "page_size"
    max_page_size = 5000
    version: str | None = None

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> list[Any] | None:
        self.version = request.META.get(VERSION)
        if self.version and request.GET.get("version", self.version) != self.version:
            raise Stale(msg("The published data has changed since the first page. Start again from it."))
        return super().paginate_queryset(queryset, request, view)

    def get_paginated_response(self, data: Any) -> Response:
        response = super().get_paginated_response(data)
        if self.version:
            page = response.data
            links = {
                name: page[name] and replace_query_param(page[name], "version", self.version)
                for name in ("next", "previous")
            }
            response.data = {"version": self.version, **page, **links}
        return response

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        link = {"type": "string", "format": "uri", "nullable": True}
        version = {
            "type": "string",
            "description": "In public lists: changes when the published data may have.",
        }
        return {
            "type": "object",
            "required": ["count", "next", "previous", "results"],
            "properties": {
                "version": version,
                "count": {"type": "integer"},
                "next": link,
                "previous": link,
                "results": schema,
            },
        }
