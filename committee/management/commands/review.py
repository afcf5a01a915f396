"""`review --market stock|fx|derivatives --as-of DATE`."""

from argparse import ArgumentParser
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pandas as pd
from django.core.management.base import BaseCommand

from audit.jobs.services import run_now
from committee.proposals.models import Proposal, Source
from committee.reviews.queries import reviews
from committee.reviews.services import JOB
from core import clock
from core.access import COMMAND_LINE
from core.i18n import Message, msg
from marketdata.calendar.queries import trading_calendar
from marketdata.reading.options import day_argument
from riskparams.catalogue import Market

SHOWN = 50  # subjects, and flags


class Command(BaseCommand):
    help = "Runs the quarterly calculation, drafts its proposal and prints a summary."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--market", required=True, choices=[market.value for market in Market])
        parser.add_argument(
            "--as-of",
            type=day_argument,
            metavar="DATE",
            help="the last day whose prices count (default: the previous trading day)",
        )

    def handle(self, *args: str, **options: Any) -> None:
        as_of = options["as_of"] or trading_calendar().previous(clock.today())
        job = run_now(COMMAND_LINE, JOB, {"market": options["market"], "as_of": as_of})
        for line in _summary(reviews().get(run__job=job)):
            self.stdout.write(str(line))


def _summary(proposal: Proposal) -> Iterator[object]:
    values: dict[str, dict[str, str]] = defaultdict(dict)
    flags: dict[str, None] = {}
    items = proposal.items.filter(source=Source.CALCULATED).order_by("pk")
    for code, tenor, parameter, value, stored in items.values_list(
        "instrument", "tenor", "parameter", "calculated", "flags"
    ):
        subject = f"{code} {tenor}d".strip() if tenor else code
        values[subject][parameter] = value or "?"
        flags |= dict.fromkeys(f"{subject}: {Message.from_json(flag)}" for flag in stored or ())

    yield f"{proposal.label}: {proposal}"
    yield pd.DataFrame.from_dict(dict(list(values.items())[:SHOWN]), orient="index").fillna("").to_string()
    yield from list(flags)[:SHOWN]
    if len(values) > SHOWN or len(flags) > SHOWN:
        yield msg("The rest is on the proposal's page.")
    yield msg(
        "Calculated items: %(count)s. Waiting for an expert value: %(missing)s. "
        "Illustrative defaults to adopt with them: %(defaults)s.",
        count=items.count(),
        missing=items.filter(calculated=None).count(),
        defaults=proposal.items.filter(source=Source.DEFAULT).count(),
    )
    yield msg(
        "Run %(number)s is stored. The draft is at %(address)s",
        number=proposal.run_id,
        address=proposal.get_absolute_url(),
    )
