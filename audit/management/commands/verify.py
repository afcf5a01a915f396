"""`kaserisk verify [--head HASH]`."""

from typing import Any

from django.core.management.base import BaseCommand, CommandParser
from django.utils.translation import gettext as _

from audit.trail.verification import verify
from core.errors import Refused


class Command(BaseCommand):
    help = "Recompute the audit trail's chain and check the protected tables against it."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--head", metavar="HASH", help="a hash from a notice, which the chain must contain"
        )

    def handle(self, *args: Any, head: str | None, **options: Any) -> None:
        outcome = verify(head)
        if not outcome.ok:
            raise Refused("\n".join(map(str, outcome.faults)))
        self.stdout.write(
            _("The audit trail is intact. Events: %(count)s. Head hash: %(hash)s")
            % {"count": outcome.events, "hash": outcome.head}
        )
