"""`kaserisk beat`."""

from typing import Any

from django.core.management.base import BaseCommand

from kaserisk_site.operations.serving import run_beat


class Command(BaseCommand):
    help = "Run the schedule, which starts due work and resumes interrupted jobs."
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        run_beat()
