"""When the records were last checked. Each check leaves an event in the trail."""

from django.db.models import QuerySet

from audit.trail.models import Event
from audit.verifying.events import VERIFIED
from core.i18n import Labelled, msg


class Scope(Labelled):
    RECENT = "recent", msg("A check of recent records")
    FULL = "full", msg("A full check")
    REPLAY = "replay", msg("A replay of the runs")


def checks(*scopes: Scope) -> QuerySet[Event]:
    """The checks of these scopes, or of all, the latest first."""
    found = Event.objects.filter(kind=VERIFIED.name).defer("seals").order_by("-number")
    return found.filter(subject__in=[scope.value for scope in scopes]) if scopes else found


def last_success(*scopes: Scope) -> Event | None:
    return checks(*scopes).filter(params__count=0).first()


def standing_fault() -> Event | None:
    """The latest check that found a fault, unless one that looks as far has succeeded since."""
    for failing, clearing in (((Scope.RECENT, Scope.FULL), Scope.FULL), ((Scope.REPLAY,), Scope.REPLAY)):
        failed, cleared = checks(*failing).exclude(params__count=0).first(), last_success(clearing)
        if failed and not (cleared and cleared.number > failed.number):
            return failed
    return None
