"""Handing letters to the mail server.

A letter is claimed before it is sent, by moving its next attempt into the future, and marked as soon as the
server accepts it. So a failure or a crash leaves it waiting, and two workers never send the same one. SMTP
leaves one doubt: the server took a letter but its answer was lost. That letter goes again with the same
Message-ID, by which mail systems drop the copy.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from email.utils import parseaddr
from smtplib import SMTPDataError, SMTPRecipientsRefused

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.base import BaseEmailBackend
from django.utils import translation

from audit.trail.canonical import storable
from committee.mail.models import Delivery, Letter
from committee.mail.queries import due
from committee.papers.document import printable
from core import clock
from core.i18n import Message, msg

LONGEST_WAIT = 60
"""Minutes. The wait doubles from two minutes up to this, and a letter is never given up for an outage."""


def compose(letter: Letter) -> EmailMessage:
    """Plain text in the addressee's language. The subject is one line, with no encoded word of a user's."""
    language = letter.user.language or settings.LANGUAGE_CODE
    with translation.override(language):
        subject = re.sub(r"\s+", " ", printable(letter.subject)).replace("=?", "= ?")
        body = "\n\n".join([*map(printable, letter.lines), settings.SITE_URL.rstrip("/") + letter.path])
    domain = parseaddr(settings.DEFAULT_FROM_EMAIL)[1].rpartition("@")[2]
    headers = {
        "Message-ID": f"<kaserisk.{letter.pk}.{letter.created_at:%Y%m%d%H%M%S%f}@{domain}>",
        "Content-Language": language,
        "Auto-Submitted": "auto-generated",
    }
    return EmailMessage(subject, body + "\n", to=[letter.to], headers=headers)


def send_due() -> tuple[int, int]:
    """Try each letter that is due. Returns how many were sent, and how many were tried."""
    sent = tried = 0
    outage: OSError | None = None
    for letter in filter(_claim, due().select_related("user")):
        tried += 1
        if not (letter.to and letter.user.is_active):
            _fail(letter, msg("The account is closed or has no e-mail address."), for_good=True)
        elif outage:  # rather than wait for a dead server once for every letter
            _fail(letter, _cause(outage))
        else:
            try:
                with _connected() as server:
                    sent += _send(letter, server)
            except OSError as error:
                outage = error
                _fail(letter, _cause(error))
    return sent, tried


def _claim(letter: Letter) -> bool:
    wait = timedelta(minutes=min(2 ** min(letter.attempts + 1, 10), LONGEST_WAIT))
    unclaimed = due().filter(pk=letter.pk, attempts=letter.attempts)
    return bool(unclaimed.update(attempts=letter.attempts + 1, due_at=clock.now() + wait))


@contextmanager
def _connected() -> Iterator[BaseEmailBackend]:
    server = get_connection()
    try:
        server.open()
        yield server
    finally:
        with suppress(OSError):  # a failed goodbye does not unsend the letter
            server.close()


def _send(letter: Letter, server: BaseEmailBackend) -> bool:
    """Send one letter. What is wrong with it alone is recorded; what is wrong with the server is raised."""
    try:
        server.send_messages([compose(letter)])
    except SMTPRecipientsRefused as error:
        _fail(letter, _cause(error), for_good=all(code >= 500 for code, _text in error.recipients.values()))
    except SMTPDataError as error:
        _fail(letter, _cause(error), for_good=error.smtp_code >= 500)
    except ValueError as error:  # an address that cannot be written in a header
        _fail(letter, _cause(error), for_good=True)
    else:
        Letter.objects.filter(pk=letter.pk).update(state=Delivery.SENT, sent_at=clock.now(), failure=None)
        return True
    return False


def _cause(error: Exception) -> Message:
    return msg("Sending failed: %(why)s", why=str(error)[:300])


def _fail(letter: Letter, cause: Message, *, for_good: bool = False) -> None:
    state = Delivery.UNDELIVERABLE if for_good else Delivery.WAITING
    Letter.objects.filter(pk=letter.pk, state=Delivery.WAITING).update(state=state, failure=storable(cause))
