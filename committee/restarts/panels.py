"""The stuck rates, with the way to free each, on the day's page and in the review."""

from collections.abc import Iterable

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from committee.proposals.models import Proposal
from committee.reviews.queries import KIND
from core.panels import panel
from riskparams.daily.models import EndOfDay
from riskparams.safeguards.models import Check, Finding

MOST_SHOWN = 20


@panel("day")
def of_the_day(request: HttpRequest, version: EndOfDay) -> SafeString | None:
    return _listed(request, _stuck_in(version))


@panel("proposal", order=20)
def in_the_review(request: HttpRequest, proposal: Proposal) -> SafeString | None:
    """A lower minimum does not bring these down, so members see them beside it."""
    if proposal.kind != KIND or proposal.state == "published":
        return None
    latest = EndOfDay.objects.exclude(published_at=None).order_by("date", "version").last()
    return _listed(request, _stuck_in(latest, about__market=proposal.market)) if latest else None


def _stuck_in(version: EndOfDay, **narrower: str) -> Iterable[Finding]:
    own = Finding.objects.filter(
        batch__versions=version, date=version.date, check_name=Check.STUCK, **narrower
    )
    return own.order_by("pk")[:MOST_SHOWN]


def _listed(request: HttpRequest, stuck: Iterable[Finding]) -> SafeString | None:
    return render_to_string("committee/restarts/stuck.html", {"stuck": stuck}, request) if stuck else None
