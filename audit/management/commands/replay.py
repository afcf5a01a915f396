"""`kaserisk replay RUN`."""

from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from audit.runs.models import Run
from audit.runs.services import replay
from core.errors import InvalidInput, Refused
from core.i18n import msg


class Command(BaseCommand):
    help = "Recalculate a run from its stored inputs, and compare with its stored results."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("run", metavar="RUN", help="a run's number, `latest` or `all`")

    def handle(self, *args: Any, run: str, **options: Any) -> None:
        mismatches = 0
        for chosen in _chosen(run):
            outcome = replay(chosen)
            self.stdout.write("\n".join(map(str, outcome.report())))
            mismatches += not outcome.matches
        if mismatches:
            raise Refused(msg("Runs that gave different results: %(count)s.", count=mismatches))


def _chosen(name: str) -> list[Run]:
    runs = Run.objects.order_by("pk")
    if name == "all":
        return list(runs)
    found = runs.last() if name == "latest" else runs.filter(pk=name).first() if name.isdecimal() else None
    if found is None:
        raise InvalidInput(
            msg("There is no run “%(name)s”. Give a run's number, `latest` or `all`.", name=name)
        )
    return [found]
