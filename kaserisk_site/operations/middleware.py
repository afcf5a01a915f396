"""What surrounds every request: its log line and metrics, and the browser's security rules."""

import logging
import secrets
import time
from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from core.i18n import msg
from kaserisk_site.operations import logs
from kaserisk_site.operations.metrics import REQUEST_SECONDS
from marketdata.reading.limits import MEGABYTE, MOST_BYTES

logger = logging.getLogger("kaserisk.request")

Handler = Callable[[HttpRequest], HttpResponse]

LARGEST_REQUEST = MOST_BYTES + MEGABYTE  # a file, and the form around it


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
        response = _refusal(request) or get_response(request)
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


def _refusal(request: HttpRequest) -> HttpResponse | None:
    length = request.META.get("CONTENT_LENGTH") or "0"
    if str(length).isdecimal() and int(length) > LARGEST_REQUEST:
        why, status = msg("The upload is larger than %(size)s MB.", size=MOST_BYTES // MEGABYTE), 413
    elif "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
        why, status = msg("The address holds a NUL character."), 400
    else:
        return None
    return HttpResponse(str(why), status=status, content_type="text/plain; charset=utf-8")
