"""Who is told of held figures, requests for a second person, corrections, and faults that `verify` finds."""

from datetime import datetime

from django.db.models import QuerySet
from django.urls import reverse

from audit.approvals.models import Approval
from audit.approvals.services import ON_REQUEST, objection
from audit.trail.models import Event
from audit.verifying.jobs import ON_FAULT
from committee.mail.services import post
from committee.members.models import Committee
from committee.members.queries import sitting
from core import clock
from core.access import Actor, Role
from core.i18n import Message, msg
from core.models import User
from marketdata.calendar.queries import trading_calendar
from riskparams.safeguards.models import Batch, Correction, Source, State
from riskparams.safeguards.queries import held
from riskparams.safeguards.services import ON_CORRECTED, ON_HELD

MOST_LISTED = 10
CHAIR_HOUR = 7
"""When, on the morning of the next session, the chair hears of figures that still wait."""


def _holders(*roles: Role) -> QuerySet[User]:
    return User.objects.filter(groups__name__in=roles).distinct()


def _seated(source: str = "", **seat: bool) -> list[User]:
    committee = Committee.INDICES if source == Source.FIXINGS else Committee.MARKET_RISK
    return [each.user for each in sitting(committee).filter(**seat)]


def _tell_of(batch: Batch, key: str, people: list[User]) -> None:
    holding = batch.findings.filter(is_new=True, confirmed_at=None).order_by("pk")
    lines = [finding.words for finding in holding[:MOST_LISTED]]
    if batch.is_correction:
        lines.append(msg("It would change published figures: %(count)s.", count=batch.count))
    post(key, people, msg("Not published: %(what)s", what=batch.title), lines, batch.get_absolute_url())


def figures_held(batch: Batch) -> None:
    """One letter for a job, however many days it leaves waiting."""
    if batch.state == State.WAITING:
        key = f"held by job {batch.job_id}" if batch.job_id else f"held {batch.pk}"
        _tell_of(batch, key, list(_holders(Role.STAFF)))


def warn_the_chair(now: datetime) -> None:
    """Of the earliest figures of each kind that still wait when the session that they are for is near."""
    calendar, told = trading_calendar(), set[str]()
    for batch in held():
        if batch.source not in told and now >= clock.at(calendar.next(batch.last_day), CHAIR_HOUR, 0):
            told.add(batch.source)
            _tell_of(batch, f"still held {batch.pk}", _seated(batch.source, is_chair=True))


def approval_requested(approval: Approval) -> None:
    people = [
        user for user in {*_holders(Role.STAFF), *_seated(is_chair=True)} if not objection(user, approval)
    ]
    subject = msg("A change waits for a second person")
    post(f"approval {approval.pk}", people, subject, [approval.words], approval.get_absolute_url())


def corrected(actor: Actor, correction: Correction) -> None:
    batch = correction.batch
    lines = [
        msg(
            "Published figures that changed: %(count)s. The reason: %(reason)s",
            count=batch.count,
            reason=batch.reason,
        )
    ]
    subject = msg("Correction %(number)s: %(what)s", number=correction.number, what=correction.title)
    post(f"correction {correction.number}", _seated(batch.source), subject, lines, batch.get_absolute_url())


def fault_found(event: Event) -> None:
    people = {*_holders(Role.AUDITOR, Role.ADMINISTRATOR), *_seated(is_chair=True)}
    lines = [Message.from_json(fault) for fault in event.after["faults"][:MOST_LISTED]]
    post(f"fault {event.number}", people, msg("Verification found a fault"), lines, reverse("verifying:page"))


ON_HELD.add("mail", figures_held)
ON_REQUEST.add("mail", approval_requested)
ON_CORRECTED.add("mail", corrected)
ON_FAULT.add("mail", fault_found)
