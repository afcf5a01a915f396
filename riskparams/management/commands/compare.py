"""`kaserisk compare --date DATE [--to DATE]`."""

from datetime import date
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from core.errors import InvalidInput
from core.exports import to_csv
from core.i18n import msg
from marketdata.reading.options import day_argument
from riskparams.parallel.agreement import Agreement, imported_days
from riskparams.parallel.comparing import Tolerances, Verdict, compare_day, our_runs
from riskparams.parallel.views import FIGURES, tolerances_from

_UNITS = {
    "prices": "prices and corridors, in percent",
    "rates": "yields and rates, in points",
    "limits": "concentration limits, in percent",
}


class Command(BaseCommand):
    help = "Compare the present system's figures with ours. It prints the differences as CSV."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--date", required=True, type=day_argument, help="the day of the market data")
        parser.add_argument("--to", type=day_argument, help="go on through the imported days up to this one")
        parser.add_argument("--all", action="store_true", help="also print the figures that agree")
        for name, default in Tolerances()._asdict().items():
            parser.add_argument(
                f"--{name}", metavar="SIZE", help=f"the tolerance of {_UNITS[name]} ({default})"
            )

    def handle(self, *args: Any, **options: Any) -> None:
        first: date = options["date"]
        last: date = options["to"] or first
        tolerances, shown = tolerances_from(options), []
        if last < first:
            raise InvalidInput(
                msg("The last day, %(last)s, is before the first, %(first)s.", first=first, last=last)
            )
        if not (days := imported_days(first, last)):
            raise InvalidInput(
                msg(
                    "The present system's figures for %(day)s are not on record. Import present-figures.",
                    day=first,
                )
            )
        for day in days:
            figures = compare_day(day, tolerances)
            shown += [each for each in figures if options["all"] or each.verdict != Verdict.AGREES]
            found = Agreement.of(day, figures)
            summary = msg(
                "%(day)s: %(agrees)s of %(compared)s figures agree. Different: %(differs)s. "
                "We have none: %(absent)s.",
                day=day,
                agrees=found.agrees,
                compared=found.compared,
                differs=found.differs,
                absent=found.absent,
            )
            unrun = "" if our_runs(day) else f" {msg('This day has not been run here yet.')}"
            self.stderr.write(f"{summary}{unrun}", str)
        columns = [column for column in FIGURES.columns if column.exported]
        rows = ([column.read(each) for column in columns] for each in shown)
        text = to_csv([column.name for column in columns], rows).decode("utf-8-sig")
        self.stdout.write(text.replace("\r\n", "\n"))
