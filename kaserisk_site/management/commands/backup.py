"""`kaserisk backup FILE`."""

from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser
from django.utils.translation import gettext as _

from kaserisk_site.operations.backups import back_up


class Command(BaseCommand):
    help = "Write everything to one file that either database can restore. The server may keep running."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        manifest = back_up(file.absolute())
        rows = sum(table["rows"] for table in manifest["tables"].values())
        self.stdout.write(
            _("The backup is in %(path)s. Rows: %(count)s. Head hash: %(hash)s")
            % {"path": file, "count": rows, "hash": manifest["head"]}
        )
