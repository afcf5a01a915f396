"""`kaserisk status`."""

from typing import Any

from django.core.management.base import BaseCommand

from committee.home.checklist import checklists
from committee.readiness.needs import Part
from committee.readiness.queries import readiness
from core.i18n import msg
from riskparams.catalogue import Market
from riskparams.daily.first_days import is_live


class Command(BaseCommand):
    help = "Say what each market has and lacks, and its next step. The day's checklist follows."

    def handle(self, *args: Any, **options: Any) -> None:
        for part in readiness():
            self.describe(part)
        for checklist in checklists() if any(map(is_live, Market)) else ():
            self.stdout.write(str(msg("The day of %(day)s", day=checklist.day)))
            for line in checklist.lines:
                self.line(line.state, line.label, line.detail)

    def describe(self, part: Part) -> None:
        self.stdout.write(str(part.label))
        if not part.used:
            self.stdout.write(f"  {part.needs[0].detail}")
        for need in part.needs if part.used else ():
            self.line(need.state.label, need.label, need.detail)
        if step := part.next_step:
            where = f" → {step.way.verb}, {step.way.address}" if step.way else ""
            self.stdout.write(f"  {msg('Next step')}: {step.label}{where}")
        self.stdout.write("")

    def line(self, state: object, label: object, detail: object) -> None:
        self.stdout.write(f"  {state!s:<10} {label}" + (f": {detail}" if detail else ""))
