"""`kaserisk ingest KIND FILE [--instrument CODE] [--dry-run]`."""

from collections.abc import Mapping
from typing import Any

from django.core.management.base import BaseCommand, CommandParser
from django.utils.translation import gettext as _

from core.access import COMMAND_LINE
from core.exports import to_csv
from core.i18n import Message
from marketdata.importing.declaring import IMPORT_KINDS, import_kind
from marketdata.importing.services import import_bytes, preview_bytes
from marketdata.reading import add_reading_arguments, load_file, options_from_arguments

SHOWN_CHANGES = 10


class Command(BaseCommand):
    help = "Import a file, all or nothing."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", metavar="KIND", help=", ".join(sorted(IMPORT_KINDS)))
        parser.add_argument("file", metavar="FILE", help="CSV, TSV, XLSX, XLS or XML; - reads standard input")
        parser.add_argument("--dry-run", action="store_true", help="say what would change, and write nothing")
        parser.add_argument("--show", action="store_true", help="print the rows as read, and write nothing")
        add_reading_arguments(parser)

    def handle(self, *args: Any, kind: str, file: str, dry_run: bool, show: bool, **options: Any) -> None:
        kind = import_kind(kind).name
        data, reading = load_file(file), options_from_arguments(options)
        if show:
            table = preview_bytes(kind, data, reading).table
            rows = (list(values.values()) for _row, values in table.records())
            self.stdout.write(
                to_csv(list(table.frame.columns), rows).decode("utf-8-sig").replace("\r\n", "\n")
            )
        elif dry_run:
            self.report(preview_bytes(kind, data, reading).summary())
            self.stdout.write(_("This was a dry run: nothing was written."))
        else:
            entry = import_bytes(COMMAND_LINE, kind, file, data, reading)
            self.report(vars(entry))
            done = _("Imported as number %(number)s.") % {"number": entry.pk}
            self.stdout.write(done if entry.pk else _("The file holds nothing new, so nothing was changed."))

    def report(self, summary: Mapping[str, Any]) -> None:
        for warning in summary["report"]["warnings"]:
            self.stderr.write(str(Message.from_json(warning)), self.style.WARNING)
        self.stdout.write(_("%(new)s new, %(changed)s changed, %(unchanged)s unchanged.") % summary)
        if summary["removed"]:
            self.stdout.write(_("Stored rows that the file replaces: %(removed)s.") % summary)
        if summary["first_day"]:
            self.stdout.write(_("Days: %(first_day)s to %(last_day)s.") % summary)
        for change in summary["report"]["changes"][:SHOWN_CHANGES]:
            for name, after in change["after"].items():
                self.stdout.write(
                    f"  {change['key']}: {name} {change['before'][name] or '—'} → {after or '—'}"
                )
