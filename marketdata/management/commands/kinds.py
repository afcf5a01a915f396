"""`kaserisk kinds [KIND] [--template] [--into FILE]`."""

from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from marketdata.importing import files
from marketdata.importing.declaring import IMPORT_KINDS, import_kind
from marketdata.importing.manual import markdown

MARKER = "<!-- Everything below is written by `kaserisk kinds --into docs/imports.md`. -->"


class Command(BaseCommand):
    help = "Describe the kinds of file that can be imported, or print one's template."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", nargs="?", metavar="KIND", help=", ".join(sorted(IMPORT_KINDS)))
        parser.add_argument("--template", action="store_true", help="print the kind's template as CSV")
        parser.add_argument("--into", type=Path, metavar="FILE", help="rewrite the end of the manual's page")

    def handle(self, *args: Any, kind: str | None, template: bool, into: Path | None, **options: Any) -> None:
        if template:
            self.stdout.write(files.template(import_kind(kind or ""), "csv").decode("utf-8-sig"))
            return
        text = markdown([import_kind(kind)] if kind else IMPORT_KINDS.values())
        if not into:
            self.stdout.write(text)
            return
        start, marker, _old = (into.read_text("utf-8") if into.is_file() else "").partition(MARKER)
        if not marker:
            raise CommandError(f"{into} lacks the line {MARKER}")
        into.write_text(f"{start}{MARKER}\n\n{text}", "utf-8")
