"""`kaserisk restore FILE`."""

from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser
from django.utils.translation import gettext as _

from core.errors import Refused
from kaserisk_site.operations.backups import restore


class Command(BaseCommand):
    help = "Fill an empty database from a backup, upgrade it and verify it."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        outcome = restore(file)
        if not outcome.ok:
            raise Refused(
                "\n".join([_("The backup was restored, but does not verify:"), *map(str, outcome.faults)])
            )
        self.stdout.write(
            _("The backup was restored and verified. Head hash: %(hash)s") % {"hash": outcome.head}
        )
