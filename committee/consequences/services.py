"""Working out a proposal's consequences, outside the write lock, and keeping them."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from functools import cache, partial
from typing import Any

from audit.jobs.models import Job
from audit.jobs.services import enqueue
from audit.trail.services import action
from committee.consequences import judging
from committee.consequences.costs import estimate_cost
from committee.consequences.histories import add_histories
from committee.consequences.meetings import meetings
from committee.consequences.models import Consequence, Forecast
from committee.consequences.opening import opening
from committee.consequences.queries import JOB, fingerprint, forecast_of, is_due, job_for, job_key
from committee.consequences.rows import consequences_of, default_rate_changes
from committee.proposals.entries import Layer, layers_of, values_on
from committee.proposals.models import OPEN, Item, Proposal, State
from core import clock
from core.access import SYSTEM, Actor
from core.errors import KaseriskError
from core.i18n import Message, msg
from core.numbers import round_half_up
from riskparams.register.keys import Key
from riskparams.trials.days import Trial, try_own_values, try_values

MOST_CHARTS = 240


def ask_for_forecast(proposal: Proposal) -> Job | None:
    """Queue the job, unless the forecast still holds or that job was queued before."""
    if not is_due(proposal, forecast_of(proposal)):
        return None
    return job_for(proposal) or enqueue(SYSTEM, JOB, {"proposal": proposal.pk}, key=job_key(proposal))


def work_out(proposal: Proposal) -> None:
    """Make the forecast. If anything changes meanwhile, its fingerprint shows that it is out of date."""
    made = Forecast(
        proposal=proposal,
        fingerprint=fingerprint(proposal),
        revision=proposal.latest_revision(),
        after_vote=proposal.state == State.APPROVED,
        made_at=clock.now(),
    )
    layers = layers_of(proposal)
    trials, sentences = _trials(proposal, layers)
    rows = {row.instrument: row for trial in reversed(trials) for row in consequences_of(trial)}
    if trials:
        made.as_of = trials[0].run.as_of
        sentences += judging.in_short(list(rows.values()))
        sentences += [said for trial in trials for said in default_rate_changes(trial)]
    items: dict[str, list[Item]] = defaultdict(list)
    every_item = list(proposal.items.order_by("pk"))
    made.opening = _stored(list(opening(proposal, every_item)))
    for item in every_item:
        items[item.instrument].append(item)
    for code in items.keys() - rows.keys() - {""}:
        rows[code] = Consequence(instrument=code, market=proposal.market, changes=False)
    if change := estimate_cost(proposal, trials):
        made.cost = round_half_up(change.change, 2)
        for code, before, after in (
            () if change.singles_out else change.instruments
        ):  # one participant's stay hidden
            if code in rows:
                rows[code].cost = round_half_up(after - before, 2)
    met, ordinary = meetings(proposal.market, layers)
    warned = {each.key.instrument for each in met}
    for code, row in rows.items():
        row.remarks = [*_stored(list(judging.why_unmoved(row, items[code]))), *row.remarks]
        row.needs_judgement = code in warned or judging.needs_judgement(row, items[code])
    for each in met:
        if each.key.instrument:
            rows[each.key.instrument].remarks.append(each.said.to_json())
    made.sentences, made.warnings = _stored([*sentences, *ordinary]), _stored([each.said for each in met])
    ranked = sorted(rows.values(), key=lambda row: judging.rank(row, items[row.instrument]))
    add_histories([row for row in ranked if row.needs_judgement][:MOST_CHARTS])
    _keep(SYSTEM, made, ranked)


def _stored(messages: Sequence[Message]) -> list[dict[str, Any]]:
    return [each.to_json() for each in messages]


def _trials(proposal: Proposal, layers: dict[Key, list[Layer]]) -> tuple[list[Trial], list[Message]]:
    """Each market's figures now and after, its own first, or why there are none."""
    if not proposal.rules.moves_figures:
        return [], [msg("It changes no margin rate, settlement price or corridor.")]
    first: date = max(proposal.applies_from(), clock.today())
    changes = cache(partial(values_on, layers))
    participants = sorted({key.participant for key in layers} - {""})
    try:
        if participants:
            trials = try_own_values(proposal.market, first, changes, participants[0])
        else:
            trials = try_values(proposal.market, first, changes)
    except KaseriskError as error:
        return [], [
            msg("The latest day cannot be calculated with these values: %(problem)s", problem=error.message)
        ]
    if not trials:
        return [], [msg("This market has no daily figures yet, so there is nothing to compare.")]
    said = [msg("The figures are those of participant %(code)s.", code=code) for code in participants[:1]]
    return sorted(trials, key=lambda trial: trial.run.market != proposal.market), said


@action()
def _keep(actor: Actor, forecast: Forecast, rows: Sequence[Consequence]) -> None:
    """A decided proposal's forecasts stay as they are, for its minutes."""
    proposal = Proposal.objects.get(pk=forecast.proposal_id)
    same_stage = proposal.forecasts.filter(after_vote=forecast.after_vote)
    if proposal.state not in OPEN or same_stage.filter(made_at__gt=forecast.made_at).exists():
        return
    if proposal.state == State.APPROVED and not forecast.after_vote and forecast_of(proposal, for_vote=True):
        return
    same_stage.delete()
    forecast.save()
    for position, row in enumerate(rows):
        row.forecast, row.position = forecast, position
    Consequence.objects.bulk_create(rows, batch_size=500)
