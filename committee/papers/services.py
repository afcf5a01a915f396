"""The secretary keeps the minutes."""

from audit.trail.canonical import clean_text
from audit.trail.services import action, record
from committee.decisions.models import Decision
from committee.papers.events import NOTE_ADDED
from committee.papers.models import MinutesNote
from core import clock
from core.access import Permission
from core.errors import InvalidInput
from core.i18n import msg
from core.models import User


@action(Permission.KEEP_COMMITTEE)
def add_note(actor: User, decision: Decision, *, place: str = "", remarks: str = "") -> MinutesNote:
    """Append the meeting's place, remarks, or both. Sending the same note twice adds it once."""
    said = {"place": clean_text(place).strip(), "remarks": clean_text(remarks).strip()}
    if not any(said.values()):
        raise InvalidInput(msg("Give the place, remarks, or both."))
    last = decision.notes.order_by("pk").last()
    if last and (last.place, last.remarks) == tuple(said.values()):
        return last
    note = MinutesNote.objects.create(decision=decision, author=actor, at=clock.now(), **said)
    params = {"number": decision.number}
    record(actor, NOTE_ADDED, subject=decision.proposal.label, after=said, params=params, seals=[note])
    return note
