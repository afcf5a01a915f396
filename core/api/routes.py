"""Functions as routes. Each gets the request, the parts of its address, and the values of its body."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from hashlib import sha256
from typing import Any, TypeAlias, TypeVar

from django import forms
from django.conf import settings
from django.db.models import QuerySet
from django.http import HttpResponse
from django.urls import Resolver404, URLPattern, path, resolve
from django.utils.cache import get_conditional_response
from django.utils.http import parse_etags
from django.utils.module_loading import import_string
from rest_framework.generics import GenericAPIView
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import MultiPartParser
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer

from core.access import Permission, Rule, actor_of
from core.api.bodies import Body, ExactJsonParser, fixed_codes, has_file, values_of
from core.api.errors import unmatched
from core.api.policies import VERSION, AccessRulePermission, Pagination, Throttle
from core.api.serializers import CharField, DateField, Field
from core.tables import DayFilter, Filter, Table

Function = TypeVar("Function", bound=Callable[..., Any])
TODAY = {"date": DateField(help_text="By default, today.")}
"""The `query` of a list that is as of a day."""

Declare: TypeAlias = Callable[[Function], Function]


@dataclass(frozen=True)
class Operation:
    """One method at one address. The function's docstring is its description in the schema."""

    function: Callable[..., Any]
    tag: str
    permission: Permission | None
    answer: type[Serializer] | None
    """None where the function gives a file, or for a write, nothing."""
    many: bool = False
    table: Table | None = None
    """The page's table, whose search and filters the list takes."""
    filters: Sequence[Filter] = ()
    match: Mapping[str, str] = field(default_factory=dict)
    """Query parameters that a field must equal, each with the field's path."""
    query: Mapping[str, Field] = field(default_factory=dict)
    """Query parameters that the function reads itself."""
    body: Body | None = None
    status: int = 200
    throttle: type[Throttle] | None = None
    """A stricter limit on its address, beside everyone's."""

    @property
    def description(self) -> str:
        return inspect.getdoc(self.function) or ""

    @property
    def _filter_table(self) -> Table:
        search, filters = (self.table.search, self.table.filters) if self.table else ((), ())
        return Table("", (), search, [*filters, *self.filters])

    def parameters(self) -> dict[str, Field]:
        """Everything that the address's query may hold."""
        search = {"q": CharField(help_text="Words to search for.")} if self._filter_table.search else {}
        filters = {each.name: _described(each) for each in self._filter_table.filters}
        return {**search, **filters, **{name: CharField() for name in self.match}, **self.query}

    def narrow(self, request: Request, rows: Any) -> Any:
        rows = self._filter_table.narrow(request, rows)
        for name, lookup in self.match.items():
            if wanted := request.GET.get(name):
                rows = Filter(name, "", lookup=lookup).narrow(rows, wanted)
        related = getattr(self.answer, "related", None)
        return rows.select_related(*related) if related and isinstance(rows, QuerySet) else rows


def _described(choice: Filter) -> Field:
    kind = DateField if isinstance(choice, DayFilter) else CharField
    return kind(help_text=str(choice.label), choices=fixed_codes(choice.choices))


def etag_of(content: bytes) -> str:
    return f'"{sha256(content).hexdigest()[:32]}"'


class _AlwaysJson(DefaultContentNegotiation):
    def select_renderer(self, request: Any, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class Endpoint(GenericAPIView):
    """The operations of one address."""

    operations: dict[str, Operation] = {}
    content_negotiation_class = _AlwaysJson
    pagination_class = Pagination
    permission_classes = (AccessRulePermission,)
    throttle_classes = (Throttle,)

    def check_permissions(self, request: Request) -> None:
        super().check_throttles(request)  # first, since each refusal is written to the trail
        super().check_permissions(request)

    def check_throttles(self, request: Request) -> None:
        """Done already."""

    def _read(self, request: Request, **address: Any) -> Any:
        operation = self.operations["GET"]
        found = operation.function(request, **address)
        if operation.answer is None:
            return found
        if operation.many:
            page = self.paginate_queryset(operation.narrow(request, found))
            content = JSONRenderer().render(
                self.get_paginated_response(operation.answer(page, many=True).data).data
            )
        else:
            content = JSONRenderer().render(operation.answer(found).data)
        response = HttpResponse(content, "application/json", headers={"ETag": etag_of(content)})
        if VERSION in request.META:  # the public cache needs the content, and answers the condition itself
            return response
        return get_conditional_response(request, response["ETag"], response=response)

    def _write(self, request: Request, **address: Any) -> Response:
        operation = self.operations[str(request.method)]
        values = values_of(operation.body or forms.Form, request.data, partial=request.method == "PATCH")

        def conditionally(_actor: object) -> Any:
            if not {"*", _present_etag(request)} & set(parse_etags(request.headers["If-Match"])):
                raise unmatched()
            return operation.function(request, **address, **values)

        if operation.permission and "If-Match" in request.headers:
            # Nothing may come between the comparison and the write.
            result = import_string(settings.API_ACTION)()(conditionally)(actor_of(request))
        else:
            result = operation.function(request, **address, **values)
        if operation.answer is None:
            return Response(status=204)
        if hasattr(result, "refresh_from_db") and operation.status == 202:
            result.refresh_from_db()  # its job may have ended already
        return Response(operation.answer(result).data, operation.status)

    def finalize_response(self, request: Request, response: Any, *args: Any, **kwargs: Any) -> Any:
        if self.authentication_classes or request.method == "POST":
            response["Cache-Control"] = "private, no-store"
        return super().finalize_response(request, response, *args, **kwargs)


def _present_etag(request: Request) -> str:
    """Of the single object at the request's address, or else at the nearest address above it."""
    address = request.path_info
    while address := address[: address.rfind("/") + 1]:
        try:
            found = resolve(address)
            operation = getattr(getattr(found.func, "cls", None), "operations", {}).get("GET")
        except Resolver404:
            operation = None
        if operation and operation.answer and not operation.many:
            return etag_of(
                JSONRenderer().render(operation.answer(operation.function(request, **found.kwargs)).data)
            )
        address = address[:-1]
    raise unmatched()


class Routes:
    """A feature's routes under one heading of the schema. `options` are the fields of `Operation`.

    Reading needs `Permission.READ` unless another is given; routes under `public/` need nothing, and
    their reads are cached. A POST there only calculates.
    """

    def __init__(self, tag: str) -> None:
        self.tag = tag
        self._operations: dict[str, dict[str, Operation]] = {}

    def _declare(
        self, method: str, address: str, permission: Permission | None, answer: Any, options: Any
    ) -> Declare:
        def declare(function: Function) -> Function:
            is_public = address.startswith("public/")
            needed = None if is_public and method == "GET" else permission
            if needed is None and not is_public:
                raise ValueError(f"The route {address!r} is not under public/, so it needs a permission")
            operation = Operation(function, permission=needed, answer=answer, **{"tag": self.tag, **options})
            self._operations.setdefault(address, {})[method] = operation
            return function

        return declare

    def rows(
        self, address: str, answer: type[Serializer], permission: Permission = Permission.READ, **options: Any
    ) -> Declare:
        """A paged list. The function gives an ordered queryset, or a list."""
        return self._declare("GET", address, permission, answer, {**options, "many": True})

    def get(
        self,
        address: str,
        answer: type[Serializer] | None,
        permission: Permission = Permission.READ,
        **options: Any,
    ) -> Declare:
        """One object, or with no `answer` a file."""
        return self._declare("GET", address, permission, answer, options)

    def post(
        self, address: str, answer: type[Serializer] | None, permission: Permission | None, **options: Any
    ) -> Declare:
        return self._declare("POST", address, permission, answer, options)

    def patch(
        self, address: str, answer: type[Serializer], permission: Permission, **options: Any
    ) -> Declare:
        """The function gets only the values that were sent."""
        return self._declare("PATCH", address, permission, answer, options)

    def patterns(self) -> Sequence[URLPattern]:
        """The module's `urlpatterns`."""
        return [
            path(address, _endpoint(operations).as_view()) for address, operations in self._operations.items()
        ]


def _endpoint(operations: dict[str, Operation]) -> type[Endpoint]:
    writes = {each.permission for method, each in operations.items() if method != "GET"}
    if len(writes) > 1:
        raise ValueError("The writes at one address must need the same permission")
    read = operations["GET"].permission if "GET" in operations else next(iter(writes))
    uploads = any(has_file(each.body) for each in operations.values())
    members: dict[str, Any] = {
        "operations": operations,
        "parser_classes": [MultiPartParser if uploads else ExactJsonParser],
        "throttle_classes": (Throttle, *(each.throttle for each in operations.values() if each.throttle)),
        "access_rule": Rule(read, next(iter(writes), read), cached=read is None),
        **{method.lower(): Endpoint._read if method == "GET" else Endpoint._write for method in operations},
    }
    if read is None:
        members["authentication_classes"] = ()
    return type("Endpoint", (Endpoint,), members)
