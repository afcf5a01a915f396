"""`kaserisk serve [--port N]`."""

from typing import Any

from django.core.management.base import BaseCommand, CommandParser
from django.utils.translation import gettext as _

from kaserisk_site.operations.serving import LOOPBACK, serve


class Command(BaseCommand):
    help = "Serve the site. Without REDIS_URL, run a worker and the schedule too."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="default 8000; 0 takes any free port")
        parser.add_argument("--host", default=LOOPBACK, help="beyond loopback, KASERISK_URL is required")

    def handle(self, *args: Any, port: int, host: str, **options: Any) -> None:
        serve(port, host, self.announce)

    def announce(self, address: str) -> None:
        self.stdout.write(_("kaserisk is at %(address)s (Ctrl+C stops it)") % {"address": address})
        self.stdout.flush()
