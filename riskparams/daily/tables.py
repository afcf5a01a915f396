"""The tables of the end-of-day pages."""

from typing import Any

from django.urls import reverse
from django.utils.html import format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from core.display import badge, show_change
from core.i18n import Message
from core.tables import Column, Table
from riskparams.catalogue import Market
from riskparams.daily.history import Standing, standing
from riskparams.daily.models import EndOfDay, StepRecord, StepState

_TONES: dict[str, str] = {
    Standing.RUNNING: "info",
    Standing.INTERRUPTED: "bad",
    Standing.BLOCKED: "warn",
    Standing.WAITING: "warn",
    Standing.PUBLISHED: "good",
    StepState.DONE: "good",
    StepState.PARTIAL: "warn",
    StepState.FAILED: "bad",
}


def standing_badge(version: EndOfDay) -> SafeString:
    """Where a version stands, and whether it has been marked `stale` or `corrected`."""
    state = standing(version)
    badges = [badge(state.label, _TONES.get(state, ""))]
    if getattr(version, "stale", False):
        badges.append(badge(_("Stale"), "bad"))
    if getattr(version, "corrected", False):
        badges.append(badge(_("Data changed"), "warn"))
    return format_html_join(" ", "{}", zip(badges, strict=True))


def _step_badge(step: StepRecord) -> SafeString:
    halted = step.state == StepState.RUNNING and standing(step.end_of_day) is not Standing.RUNNING
    if halted:
        return badge(Standing.INTERRUPTED.label, "bad")
    return badge(step.get_state_display(), _TONES.get(step.state, ""))


def _run_links(step: StepRecord) -> SafeString:
    return format_html_join(
        ", ", '<a href="{}">{}</a>', ((r.get_absolute_url(), r.pk) for r in step.runs.all())
    )


def _signed(name: str, places: int | None = None) -> Any:
    return lambda row: show_change(row[name], places)


def _why(row: dict[str, Any]) -> str:
    return reverse("explain:run", args=[row["run"], row["instrument"]])


DAYS = Table(
    "end-of-day-runs",
    [
        Column("date", _("Market data of"), link=EndOfDay.get_absolute_url),
        Column("applies_on", _("Applies on")),
        Column("state", _("State"), lambda version: standing(version).value, html=standing_badge),
        Column("version", _("Version"), numeric=True),
        Column("cause", _("Started"), html=EndOfDay.get_cause_display, minor=True),
        Column("finished_at", _("Finished"), minor=True),
    ],
    empty=_("No day has been run yet. Import the day's market data, then run it."),
)
STEPS = Table(
    "steps",
    [
        Column("step", _("Step"), lambda step: Message.from_json(step.label)),
        Column("state", _("State"), html=_step_badge),
        Column("failures", _("Failures"), lambda step: len(step.failures) or None, numeric=True),
        Column("seconds", _("Duration"), numeric=True, unit=_("s"), places=1, minor=True),
        Column("runs", _("Runs"), html=_run_links, minor=True, exported=False),
    ],
    prefix="steps",
    row_class=lambda step: "quiet" if step.state == StepState.SKIPPED else "",
)
FAILURES = Table(
    "failures",
    [
        Column("subject", _("Applies to"), html=lambda row: row["subject"] or _("Whole market")),
        Column("reason", _("Reason")),
        Column("step", _("Step"), minor=True),
    ],
    search=["subject", "reason"],
    prefix="failures",
    per_page=15,
)
CHANGES = Table(
    "largest-changes",
    [
        Column("instrument", _("Instrument"), link=_why),
        Column("market", _("Market"), html=lambda row: Market(row["market"]).label, minor=True),
        Column("price_before", _("Price before"), numeric=True, minor=True),
        Column("price", _("Price"), numeric=True, minor=True),
        Column("price_change", _("Change"), numeric=True, unit="%", html=_signed("price_change", 2)),
        Column("margin_rate_before", _("Margin rate before"), numeric=True, unit="%", minor=True),
        Column("margin_rate", _("Margin rate"), numeric=True, unit="%", link=_why),
        Column("margin_change", _("Change"), numeric=True, unit=_("points"), html=_signed("margin_change")),
    ],
    search=["instrument"],
    empty=_("No price or margin rate has changed, or there is nothing earlier to compare with."),
    prefix="changes",
    per_page=15,
)
