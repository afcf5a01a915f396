"""One line of the readiness list, and a part of the list."""

from dataclasses import dataclass
from urllib.parse import urlencode

from django.urls import reverse

from core.access import Permission
from core.i18n import Labelled, Message, msg


class Progress(Labelled):
    DONE = "done", msg("Done")
    MISSING = "missing", msg("Missing")
    ADVISED = "advised", msg("Advised")
    LATER = "later", msg("Later")


@dataclass(frozen=True)
class Way:
    """The button that meets a need, for those who hold `permission`."""

    verb: Message
    address: str
    permission: Permission = Permission.READ


@dataclass(frozen=True)
class Need:
    name: str
    label: Message
    state: Progress
    detail: Message
    way: Way | None = None


@dataclass(frozen=True)
class Part:
    """The people, a market or the daily files. A market that is not `used` asks for nothing."""

    name: str
    label: Message
    needs: list[Need]
    used: bool = True

    @property
    def next_step(self) -> Need | None:
        return next((need for need in self.needs if need.state is Progress.MISSING), None)


def importing(kind: str, **query: str) -> Way:
    address = f"{reverse('imports:new')}?{urlencode({'kind': kind, **query})}"
    return Way(msg("Import a file"), address, Permission.EDIT_MARKET_DATA)
