"""The errors that a user is meant to read. Anything else that is raised is a bug."""

from core.i18n import Message, msg


class KaseriskError(Exception):
    """Shown as a message on pages, in the API and on the command line, never as a traceback."""

    def __init__(self, message: Message | str) -> None:
        super().__init__(message)
        self.message = message if isinstance(message, Message) else Message("%(value)s", {"value": message})

    def __str__(self) -> str:
        return str(self.message)


class InvalidInput(KaseriskError):
    """A file, a value or an option is wrong. The message names it and quotes the value."""


class Refused(KaseriskError):
    """A rule forbids the action in the present state. The refusal is an audit event."""


class Stale(Refused):
    """The thing changed after the person last saw it."""


class Forbidden(Refused):
    """The person's roles do not allow the action."""


class Busy(KaseriskError):
    """A writer did not get its turn in time. The same request may succeed a little later."""


def required_reason(text: str) -> str:
    """A reason as it goes on record. A blank one is refused."""
    if not text.strip():
        raise InvalidInput(msg("Give a reason."))
    return text.strip()
