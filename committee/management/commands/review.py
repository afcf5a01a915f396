"""`review --market stock|fx|derivatives --as-of DATE`."""

from argparse import ArgumentParser
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pandas as pd
from django.core.management.base import BaseCommand

from audit.jobs.services import run_now
from committee.proposals.models import Proposal, Source
from committee.reviews.going_live import go_live_days
from committee.reviews.queries import reviews
from committee.reviews.services import JOB
from core import clock
from core.access import COMMAND_LINE
from core.i18n import Message, msg
from marketdata.calendar.queries import trading_calendar
from marketdata.reading.options import day_argument
from riskparams.catalogue import Market
from riskparams.reviews.freshness import last_price_day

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
        parser.add_argument(
            "--go-live",
            action="store_true",
            help="draft the market's first decision, in force from the trading day after --as-of "
            "(default: after the market's last data)",
        )

    def handle(self, *args: str, **options: Any) -> None:
        as_of = options["as_of"] or trading_calendar().previous(clock.today())
        arguments = {"market": options["market"], "as_of": as_of}
        if options["go_live"]:
            first = options["as_of"] and trading_calendar().next(options["as_of"])
            arguments |= go_live_days(options["market"], first)._asdict()
        job = run_now(COMMAND_LINE, JOB, arguments)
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
    if proposal.run and (day := last_price_day(proposal.run)):
        yield msg("The last price is of %(day)s.", day=day)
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
