"""What surrounds every request: its log line and metrics, and the browser's security rules."""

import logging
import secrets
import time
from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils import translation

from audit.writers.waiting import BUSY, as_request
from core.i18n import msg
from kaserisk_site.operations import logs
from kaserisk_site.operations.metrics import REQUEST_SECONDS
from marketdata.reading.limits import MEGABYTE, MOST_BYTES

logger = logging.getLogger("kaserisk.request")

Handler = Callable[[HttpRequest], HttpResponse]

LARGEST_REQUEST = MOST_BYTES + MEGABYTE  # a file, and the form around it
RETRY_SECONDS = 5


def observe(get_response: Handler) -> Handler:
    """Log and time each request, under an id that the response carries too. The query is not logged."""

    def middleware(request: HttpRequest) -> HttpResponse:
        started, request_id = time.perf_counter(), secrets.token_hex(8)
        logs.context.set({"request_id": request_id})  # kept after the return, when Django logs a failure
        response = get_response(request)
        seconds = time.perf_counter() - started
        route = request.resolver_match.route if request.resolver_match else "(none)"
        REQUEST_SECONDS.labels(route, f"{response.status_code // 100}xx").observe(seconds)
        fields = {"route": route, "status": response.status_code, "seconds": round(seconds, 4)}
        logger.info("%s %s", request.method, request.path, extra={"fields": fields})
        response["X-Request-ID"] = request_id
        return response

    return middleware


def protect(get_response: Handler) -> Handler:
    """Turn away what is not worth reading, set the security policy, and keep private pages uncached."""
    policy = content_security_policy()

    def middleware(request: HttpRequest) -> HttpResponse:
        response = _refusal(request) or _in_time(get_response, request)
        response.headers.setdefault("Content-Security-Policy", policy)
        if request.path.startswith(("/work/", "/accounts/")):
            response["Cache-Control"] = "private, no-store"
        return response

    return middleware


def content_security_policy() -> str:
    """Nothing from other hosts and no inline script. Plotly styles its charts inline."""
    return "; ".join(
        [
            "default-src 'self'",
            "script-src 'self'",
            "style-src 'self' 'unsafe-inline'",
            "img-src 'self' data: blob:",
            "object-src 'none'",
            "base-uri 'none'",
            "frame-ancestors 'none'",
            # The sign-in form is redirected to the identity provider, and perhaps on from there.
            "form-action 'self' https:" if settings.OIDC_ISSUER else "form-action 'self'",
        ]
    )


def _in_time(get_response: Handler, request: HttpRequest) -> HttpResponse:
    """A request that did not get its turn to write is a 503, whichever layer caught the error."""
    with as_request() as visit:
        response = get_response(request)
    if visit.turned_away:
        if request.path.startswith("/api/"):
            response = JsonResponse({"code": "busy", "detail": _busy(request), "fields": {}})
        elif response.status_code == 500:  # raised outside the view, in saving a session say
            response = HttpResponse(_busy(request), content_type="text/plain; charset=utf-8")
        response.status_code, response["Retry-After"] = 503, RETRY_SECONDS
        response["Cache-Control"] = "private, no-store"
    return response


def _busy(request: HttpRequest) -> str:
    with translation.override(translation.get_language_from_request(request)):
        return str(BUSY)


def _refusal(request: HttpRequest) -> HttpResponse | None:
    length = request.META.get("CONTENT_LENGTH") or "0"
    if str(length).isdecimal() and int(length) > LARGEST_REQUEST:
        why, status = msg("The upload is larger than %(size)s MB.", size=MOST_BYTES // MEGABYTE), 413
    elif "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
        why, status = msg("The address holds a NUL character."), 400
    else:
        return None
    return HttpResponse(str(why), status=status, content_type="text/plain; charset=utf-8")
