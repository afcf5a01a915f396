"""`kaserisk collect [--no-wait]`."""

import time
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandParser

from core.access import COMMAND_LINE
from core.errors import InvalidInput, Refused
from core.i18n import Message, msg
from marketdata.inbox import folders
from marketdata.inbox.collecting import collect
from marketdata.inbox.models import Outcome


class Command(BaseCommand):
    help = "Import the files that lie in the inbox. It fails if any of them does."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--no-wait",
            action="store_true",
            help="leave a file that has just changed, and do not wait for it",
        )

    def handle(self, *args: Any, no_wait: bool, **options: Any) -> None:
        inbox, taken, failed = folders.root(), 0, 0
        if not no_wait and (fresh := [each.age for each in folders.waiting() if not each.is_settled]):
            seconds = settings.INBOX_QUIET_SECONDS - min(fresh)
            self.warn(
                msg("Waiting %(seconds)s s to see that the files are complete.", seconds=round(seconds))
            )
            time.sleep(seconds)
        try:
            for arrival, path in collect(COMMAND_LINE):
                self.stdout.write(
                    f"{arrival}: {Message.from_json(arrival.summary)} → {path.relative_to(inbox)}"
                )
                taken, failed = taken + 1, failed + (arrival.outcome == Outcome.FAILED)
        except OSError as error:
            raise Refused(msg("The inbox cannot be used: %(cause)s", cause=str(error))) from error
        for each in folders.waiting():
            name = f"{each.kind}/{folders.printable(each.path.name)}"
            self.warn(msg("%(name)s was left alone, because a file is still being written.", name=name))
        for name in folders.strays():
            self.warn(msg("%(name)s is in no kind's folder, so it is not imported.", name=name))
        self.stdout.write(str(msg("Files taken: %(count)s.", count=taken)))
        if failed:
            raise InvalidInput(
                msg("Files that failed: %(count)s. Each has a report beside it.", count=failed)
            )

    def warn(self, message: Message) -> None:
        self.stderr.write(str(message), self.style.WARNING)
