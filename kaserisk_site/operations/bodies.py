"""Requests' bodies that Django alone would misread: those sent in chunks, and those too large to hold."""

from collections.abc import Iterable
from tempfile import SpooledTemporaryFile
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views import defaults
from rest_framework.exceptions import ParseError

from core.i18n import Message, msg
from kaserisk_site.operations.middleware import LARGEST_REQUEST
from marketdata.reading.limits import MEGABYTE


def with_measured_bodies(application: WSGIApplication) -> WSGIApplication:
    """Give a chunked body the length without which Django takes it for empty."""

    def measuring(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if (
            environ.get("CONTENT_LENGTH")
            or "chunked" not in environ.get("HTTP_TRANSFER_ENCODING", "").lower()
        ):
            return application(environ, start_response)
        if not environ.get("wsgi.input_terminated"):
            why = msg("This server cannot read a body in chunks. Send it with Content-Length.")
            return _answer(start_response, "411 Length Required", "invalid", why)
        is_upload = environ.get("CONTENT_TYPE", "").lower().startswith("multipart/")
        most = LARGEST_REQUEST if is_upload else settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        with SpooledTemporaryFile(MEGABYTE) as body:
            try:
                while body.tell() <= most and (chunk := environ["wsgi.input"].read(MEGABYTE)):
                    body.write(chunk)
            except OSError:
                why = msg("The request's body is cut off or damaged.")
                return _answer(start_response, "400 Bad Request", "invalid", why)
            if body.tell() > most:
                return _answer(start_response, "413 Content Too Large", "too_large", _too_large(most))
            environ.update({"CONTENT_LENGTH": str(body.tell()), "wsgi.input": body})
            body.seek(0)
            return application(environ, start_response)

    return measuring


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    """What Django itself refuses, in the API's format for the API."""
    if not request.path.startswith("/api/"):
        return defaults.bad_request(request, exception)
    if isinstance(exception, RequestDataTooBig):
        return _error("too_large", _too_large(settings.DATA_UPLOAD_MAX_MEMORY_SIZE), 413)
    return _error("invalid", ParseError.default_detail, 400)


def _too_large(most: int) -> Message:
    return msg(
        "The request's body is larger than %(size)s MB. Send it in parts.", size=round(most / MEGABYTE)
    )


def _error(code: str, detail: object, status: int) -> JsonResponse:
    return JsonResponse({"code": code, "detail": str(detail), "fields": {}}, status=status)


def _answer(start_response: StartResponse, status: str, code: str, why: Message) -> Iterable[bytes]:
    content = _error(code, why, int(status[:3])).content
    start_response(status, [("Content-Type", "application/json"), ("Content-Length", str(len(content)))])
    return [content]
