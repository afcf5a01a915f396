"""Refused pages go on record as refused actions do."""

from django.http import HttpRequest

from audit.trail.services import record_refusal
from core.access import actor_of
from core.errors import Forbidden
from core.middleware import ON_REFUSED_PAGE


def record_refused_page(request: HttpRequest, error: Forbidden) -> None:
    if request.user.is_authenticated:
        record_refusal(actor_of(request), f"{request.method} {request.path}", error)


ON_REFUSED_PAGE.add("trail", record_refused_page)
