"""Public answers, kept for as long as the audit trail and the day stand still.

Every change is recorded in the trail, in the change's own transaction. So the latest event, read on every
request, tells whether a kept answer is still true, in any process, and nothing has to be invalidated.
"""

from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass
from hashlib import sha256
from threading import Lock

from django.conf import settings
from django.db import connection
from django.http import HttpRequest, HttpResponse
from django.urls import Resolver404, ResolverMatch, resolve
from django.utils.cache import get_conditional_response, patch_vary_headers
from django.utils.translation import get_language_from_request

from audit.trail.models import Event
from audit.trail.verification import snapshot
from core import clock
from core.access import rule_of
from core.api.policies import VERSION
from core.api.routes import etag_of

UNSEEN_EVENTS = (
    "account.",
    "action.refused",
    "job.",
    "mail.",
    "methodology.",
    "minutes.",
    "proposal.",
    "run.replayed",
    "shifts.declined",
    "shifts.signalled",
    "study.",
    "token.",
    "verify.",
    "vote.",
)
"""The kinds, by their beginnings, that change nothing public. Any other kind is taken to."""

_LATEST = "SELECT hash FROM {} WHERE {} ORDER BY number DESC LIMIT 1".format(
    Event._meta.db_table, " AND ".join(f"kind NOT LIKE '{kind}%'" for kind in UNSEEN_EVENTS)
)


def public_version() -> str:
    """A name for the present state of everything public."""
    with connection.cursor() as cursor:
        cursor.execute(_LATEST)
        return sha256(f"{cursor.fetchone()} {clock.today()}".encode()).hexdigest()[:16]


@dataclass(frozen=True)
class CachedResponse:
    version: str
    content: bytes
    headers: dict[str, str]
    route: ResolverMatch


class ResponseCache:
    """The most recently used answers that fit into a number of bytes."""

    OVERHEAD = 8192  # for the address and the headers

    def __init__(self, most_bytes: int) -> None:
        self._free, self._largest = most_bytes, most_bytes // 4
        self._answers: OrderedDict[object, CachedResponse] = OrderedDict()
        self._lock = Lock()

    def get(self, key: object) -> CachedResponse | None:
        with self._lock:
            if key in self._answers:
                self._answers.move_to_end(key)
            return self._answers.get(key)

    def set(self, key: object, answer: CachedResponse) -> None:
        if self._size(answer) > self._largest:
            return
        with self._lock:
            if key in self._answers:
                self._free += self._size(self._answers.pop(key))
            self._answers[key] = answer
            self._free -= self._size(answer)
            while self._free < 0:
                self._free += self._size(self._answers.popitem(last=False)[1])

    def _size(self, answer: CachedResponse) -> int:
        return len(answer.content) + self.OVERHEAD


class PublicCacheMiddleware:
    """Stands before sessions, so that a kept answer costs one query."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response
        self.cache = ResponseCache(settings.PUBLIC_CACHE_MB * 2**20)

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if request.method not in ("GET", "HEAD"):
            return self.get_response(request)
        key = (
            request.scheme,
            request.get_host(),
            request.get_full_path(),
            get_language_from_request(request),
        )
        answer = self.cache.get(key)
        if answer is None and not _is_cached(request):
            return self.get_response(request)
        if answer is None or answer.version != public_version():
            version, response = self._make(request)
            if (
                response.status_code != 200
                or response.streaming
                or response.cookies
                or not request.resolver_match
            ):
                return response
            response["ETag"], response["Cache-Control"] = etag_of(response.content), "no-cache"
            response["X-Data-Version"] = version
            patch_vary_headers(response, ["Accept-Language", "Cookie"])
            answer = CachedResponse(version, response.content, dict(response.headers), request.resolver_match)
            self.cache.set(key, answer)
        request.resolver_match = answer.route  # for the log and the metrics
        response = HttpResponse(answer.content, headers=answer.headers)
        return get_conditional_response(request, answer.headers["ETag"], response=response) or response

    def _make(self, request: HttpRequest) -> tuple[str, HttpResponse]:
        """The answer for a visitor who is not signed in, from one moment of the database and of one day."""
        name = settings.LANGUAGE_COOKIE_NAME
        request.COOKIES = {name: request.COOKIES[name]} if name in request.COOKIES else {}
        while True:
            day = clock.today()
            with snapshot():
                version = request.META[VERSION] = public_version()
                response = self.get_response(request)
            if clock.today() == day:
                return version, response


def _is_cached(request: HttpRequest) -> bool:
    """Only a view whose rule says so is kept. Signing in and monitoring are open to all, but do not."""
    try:
        rule = rule_of(resolve(request.path_info).func)
    except Resolver404:
        return False
    return rule is not None and rule.cached
