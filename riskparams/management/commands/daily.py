from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from core.access import COMMAND_LINE
from core.i18n import Message, msg
from marketdata.reading.options import day_argument
from riskparams.daily.history import (
    Standing,
    adoption_advice,
    all_versions,
    failures_of,
    stale_days,
    standing,
)
from riskparams.daily.models import EndOfDay, StepState
from riskparams.daily.services import run_days
from riskparams.safeguards.models import Check
from riskparams.safeguards.queries import held, in_words

MOST_LINES = 20


class Command(BaseCommand):
    help = "Run the end-of-day calculations. A clean run publishes itself, and any other waits for staff."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--date", required=True, type=day_argument, help="the day of the market data")
        parser.add_argument("--to", type=day_argument, help="go on through the trading days up to this one")
        parser.add_argument("--reason", default="", help="why, in case it corrects published figures")

    def handle(self, *args: Any, **options: Any) -> None:
        job = run_days(COMMAND_LINE, options["date"], options["to"], options["reason"])
        versions = list(all_versions().filter(job=job).reverse().prefetch_related("steps__runs"))
        for version in versions:
            self._say(
                msg(
                    "%(day)s, version %(version)s, applies on %(applies_on)s: %(state)s. Failures: "
                    "%(count)s.",
                    day=version.date,
                    version=version.version,
                    applies_on=version.applies_on,
                    state=standing(version).label,
                    count=len(failures_of(version)),
                )
            )
        self._describe(versions[-1])
        for batch in held().filter(job=job)[:MOST_LINES]:
            self._say(in_words(batch))
            for finding in batch.findings.filter(is_new=True).exclude(check_name=Check.FAILURES)[:MOST_LINES]:
                self._say(f"  {finding.label}: {finding.words}")
        if stale := stale_days():
            self._say(
                msg(
                    "Later days are now stale. Redo them with: daily --date %(first)s --to %(last)s",
                    first=stale[0],
                    last=stale[-1],
                )
            )

    def _describe(self, version: EndOfDay) -> None:
        for step in version.steps.all():
            runs = [str(msg("run %(number)s", number=run.pk)) for run in step.runs.all()]
            self._say(
                f"  {Message.from_json(step.label)}: {', '.join([str(StepState(step.state).label), *runs])}"
            )
            lines = [str(Message.from_json(message)) for message in step.missing]
            lines += [f"{subject} {Message.from_json(reason)}".strip() for subject, reason in step.failures]
            for line in lines[:MOST_LINES]:
                self._say(f"    {line}")
            if len(lines) > MOST_LINES:
                self._say(f"    {msg('And %(count)s more.', count=len(lines) - MOST_LINES)}")
        for advice in adoption_advice(version):
            self._say(advice)
        if standing(version) is not Standing.PUBLISHED:
            self._say(msg("The day's page is at %(address)s", address=version.get_absolute_url()))

    def _say(self, text: object) -> None:
        self.stdout.write(str(text))
