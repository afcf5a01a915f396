"""`kaserisk worker [--processes N]`."""

from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandParser

from kaserisk_site.operations.serving import run_worker


class Command(BaseCommand):
    help = "Run a Celery worker. Start as many as the load needs."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--processes", type=int, default=settings.WORKER_PROCESSES)

    def handle(self, *args: Any, processes: int, **options: Any) -> None:
        run_worker(processes)
