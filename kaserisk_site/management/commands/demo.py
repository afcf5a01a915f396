"""`kaserisk demo [--port N]`."""

from collections import Counter
from typing import Any

from django.core.management.base import BaseCommand, CommandParser
from django.utils.translation import gettext as _

from kaserisk_site.demo import building, cast
from kaserisk_site.operations.serving import serve


class Command(BaseCommand):
    help = "Set up a synthetic market, once, and serve it on loopback."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="default 8000; 0 takes any free port")
        parser.add_argument("--no-serve", action="store_true", help="set it up, and stop")

    def handle(self, *args: Any, port: int, no_serve: bool, verbosity: int, **options: Any) -> None:
        if not building.prepare():
            self.stdout.write(_("Setting up a synthetic market. This is done only once."))
            self.stdout.flush()
            seconds: Counter[str] = Counter()
            building.build(lambda scene, taken: seconds.update({scene.name: taken}))
            for name, taken in seconds.items() if verbosity > 1 else ():
                self.stdout.write(f"{taken:6.2f} s  {name}")
        if no_serve:
            self.list_accounts()
        else:
            serve(port, announce=self.announce)

    def announce(self, address: str) -> None:
        self.list_accounts()
        self.stdout.write(_("kaserisk is at %(address)s (Ctrl+C stops it)") % {"address": address})
        self.stdout.flush()

    def list_accounts(self) -> None:
        self.stdout.write(_("All of the demo's data is synthetic. Its accounts and their passwords:"))
        for name, role in cast.ACCOUNTS.items():
            self.stdout.write(f"  {name:<15} {cast.password()}  {role.label}")
