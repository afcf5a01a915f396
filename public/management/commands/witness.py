"""`kaserisk witness URL --state FILE`."""

from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from public.log.notes import Verifier
from public.witness.memory import keep, recall
from public.witness.site import Site
from public.witness.visit import visit


class Command(BaseCommand):
    help = "Check a site's signed log and recalculate its figures. It needs no database and no account."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("url", metavar="URL", help="the site, such as https://risk.example.org")
        parser.add_argument(
            "--state", metavar="FILE", type=Path, required=True, help="remembers the last visit"
        )
        parser.add_argument(
            "--key", help="the verifier key to trust; by default FILE's, or at first the site's"
        )
        parser.add_argument(
            "--all", action="store_true", help="check every entry, not only the new and the latest"
        )

    def handle(self, *args: Any, url: str, state: Path, key: str | None, **options: Any) -> None:
        site, before = Site(url), recall(Path(state))
        outcome = visit(site, before, None if key is None else Verifier.parse(key), everything=options["all"])
        keep(Path(state), outcome.memory, before)
        self.stdout.write("\n".join(map(str, outcome.report)))
