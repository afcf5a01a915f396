"""Writing to the outbox. Nothing here talks to a mail server, so none can hold up or undo a decision."""

from collections.abc import Iterable, Sequence

from audit.trail.canonical import storable
from audit.trail.services import action, record
from committee.mail.events import RETRIED
from committee.mail.models import Delivery, Letter
from committee.mail.queries import stuck
from core import clock
from core.access import Actor, Permission
from core.i18n import Message
from core.models import User


def post(
    key: str, people: Iterable[User], subject: Message, lines: Sequence[Message], path: str, address: str = ""
) -> None:
    """Write, in the caller's transaction, to those of `people` with no letter for the occasion `key`."""
    had, now = set(Letter.objects.filter(key=key).values_list("user", flat=True)), clock.now()
    words = {"subject": storable(subject), "lines": storable(list(lines)), "path": path, "address": address}
    Letter.objects.bulk_create(
        (
            Letter(key=key, user=user, created_at=now, due_at=now, **words)
            for user in sorted(people, key=lambda user: user.pk)
            if user.is_active and user.pk not in had
        ),
        ignore_conflicts=True,
    )


@action(Permission.KEEP_COMMITTEE)
def try_again(actor: Actor) -> int:
    """Make every letter that has failed due at once, as after an address or the server was put right."""
    count = stuck().update(state=Delivery.WAITING, due_at=clock.now(), failure=None)
    if count:
        record(actor, RETRIED, params={"count": count})
    return count
