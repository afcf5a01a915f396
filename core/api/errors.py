"""Every error as `{"code", "detail"}`, with `fields` when a body's fields are at fault."""

from collections.abc import Iterator
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.views import defaults
from rest_framework import exceptions, views
from rest_framework.response import Response

from core.api.serializers import CharField, JSONField, serializer
from core.errors import Forbidden, KaseriskError, Refused, Stale
from core.i18n import msg
from core.middleware import status_of

ERROR = serializer(
    "Error",
    code=CharField(help_text="For programs, such as `invalid`, `forbidden`, `refused` or `stale`."),
    detail=CharField(help_text="For people, in the language that `Accept-Language` asks for."),
    fields=JSONField(help_text="The messages for each field at fault, by its path."),
)


class Unmatched(Stale):
    """`If-Match` names a state that is not the present one."""


_CODES = {Stale: "stale", Forbidden: "forbidden", Refused: "refused", KaseriskError: "invalid"}


def _error(code: str, detail: object, fields: dict[str, list[str]] | None = None) -> dict[str, Any]:
    return {"code": code, "detail": str(detail), "fields": fields or {}}


def exception_handler(error: Exception, context: dict[str, Any]) -> Response | None:
    """Give the project's errors and DRF's own in the API's one format."""
    if isinstance(error, KaseriskError):
        code = next(code for kind, code in _CODES.items() if isinstance(error, kind))
        return Response(_error(code, error), 412 if isinstance(error, Unmatched) else status_of(error))
    if isinstance(error, exceptions.ValidationError):
        fields: dict[str, list[str]] = {}
        for path, text in _faults(error.detail):
            fields.setdefault(".".join(path), []).append(text)
        detail = " ".join(f"{name}: {text}" for name, texts in fields.items() for text in texts)
        return Response(_error("invalid", detail, fields), 400)
    problem = exceptions.NotFound() if isinstance(error, Http404) else error
    response = views.exception_handler(problem, context)
    if response is not None and isinstance(problem, exceptions.APIException):
        response.data = _error(problem.default_code, problem.detail)
    return response


def _faults(detail: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], str]]:
    if isinstance(detail, str):
        yield path, str(detail)
    else:
        for key, each in detail.items() if isinstance(detail, dict) else enumerate(detail):
            yield from _faults(
                each, path if isinstance(key, int) and isinstance(each, str) else (*path, str(key))
            )


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if not request.path.startswith("/api/"):
        return defaults.page_not_found(request, exception)
    return JsonResponse(_error("not_found", exceptions.NotFound.default_detail), status=404)


def server_error(request: HttpRequest) -> HttpResponse:
    if not request.path.startswith("/api/"):
        return defaults.server_error(request)
    return JsonResponse(_error("error", exceptions.APIException.default_detail), status=500)


def unmatched() -> Unmatched:
    return Unmatched(msg("If-Match does not name the present state. Read it again, then decide."))
