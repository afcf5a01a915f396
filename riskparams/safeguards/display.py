"""The tables and badges of batches, findings and changed figures."""

from collections.abc import Callable
from typing import Any

from django.http import HttpRequest
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from core.display import badge, show
from core.tables import Column, DayFilter, Filter, Table
from riskparams.daily.models import EndOfDay
from riskparams.safeguards.models import HELD, Batch, Check, Finding, Source, State

_TONES: dict[str, str] = {**dict.fromkeys(HELD, "warn"), State.PUBLISHED: "good", State.DECLINED: "bad"}


def state_badge(batch: Batch) -> SafeString:
    return badge(State(batch.state).label, _TONES.get(batch.state, ""))


def finding_state(finding: Finding) -> str:
    return "holds" if finding.holds else "confirmed" if finding.is_new else "standing"


def _finding_badge(finding: Finding) -> SafeString:
    if finding.is_new:
        return badge(_("Exception"), "bad") if finding.holds else badge(_("Confirmed"), "good")
    days = (finding.date - finding.since).days
    return badge(_("Standing since %(day)s, %(days)s d") % {"day": show(finding.since), "days": days})


def changes_table(link: Callable[[Any], str | None] | None = None) -> Table:
    """A correction's figures, each with the value that it had and the time from which that was in force."""
    return Table(
        "corrected-figures",
        [
            Column("date", _("Market data of"), minor=True),
            Column("subject", _("Instrument"), link=link),
            Column("figure", _("Figure")),
            Column("detail", _("Details"), minor=True),
            Column("before", _("Before"), numeric=True),
            Column(
                "after",
                _("After"),
                numeric=True,
                html=lambda row: _("Withdrawn") if row.after is None else row.after,
            ),
            Column("since", _("Earlier value in force from"), minor=True),
        ],
        search=["subject"],
        prefix="figures",
        per_page=25,
    )


FINDINGS = Table(
    "checks",
    [
        Column("date", _("Date"), on_page=False),
        Column("check", _("Check"), "label", sort="check_name"),
        Column("subject", _("Applies to"), on_page=False),
        Column("finding", _("What was found"), "words", wide=True, below=True),
        Column("state", _("State"), finding_state, html=_finding_badge, sort="is_new"),
        Column("since", _("Since"), on_page=False),
        Column("confirmed_by", _("Confirmed by"), minor=True),
        Column("reason", _("Reason"), minor=True),
    ],
    search=["subject"],
    filters=[Filter("check", _("Check"), Check.choices, "check_name")],
    prefix="checks",
    per_page=15,
)
BATCHES = Table(
    "corrections-and-exceptions",
    [
        Column("what", _("What"), "title", link=Batch.get_absolute_url, sort="first_day"),
        Column("state", _("State"), html=state_badge),
        Column("exceptions", _("Exceptions"), numeric=True, minor=True),
        Column("count", _("Figures corrected"), lambda batch: batch.count or None, numeric=True, minor=True),
        Column("correction", _("Correction"), "correction_number", numeric=True, minor=True),
        Column("made_by", _("Asked by"), minor=True),
        Column("reason", _("Reason"), below=True),
        Column("published_at", _("Published"), minor=True),
    ],
    filters=[Filter("state", _("State"), State.choices), Filter("source", _("Kind"), Source.choices)],
    empty=_("No check has held anything, and nothing has been corrected."),
    per_page=20,
)
CONFIRMED = Table(
    "confirmed-exceptions",
    [
        Column("date", _("Date"), link=lambda finding: finding.batch.get_absolute_url()),
        Column("check", _("Check"), "label", sort="check_name", minor=True),
        Column("subject", _("Applies to"), on_page=False),
        Column("finding", _("What was found"), "words", wide=True),
        Column("confirmed_by", _("Confirmed by"), minor=True),
        Column("confirmed_at", _("When"), minor=True),
        Column("reason", _("Reason"), below=True),
    ],
    search=["subject", "confirmed_by", "reason"],
    filters=[DayFilter("from", _("From"), lookup="date__gte"), DayFilter("to", _("To"), lookup="date__lte")],
    empty=_("No exception has been confirmed."),
    prefix="confirmed",
    per_page=20,
)


def day_context(request: HttpRequest, version: EndOfDay) -> dict[str, Any]:
    """What the checks found in a version, and whether it takes more than accepting its failures."""
    if (batch := version.batches.first()) is None:
        return {}
    found = batch.findings.exclude(check_name__in=(Check.FAILURES, Check.STUCK))
    own, holding = found.filter(date=version.date), found.filter(is_new=True, confirmed_at=None).count()
    return {
        "batch": batch,
        "holding": holding,
        "needs_review": batch.state in (State.SUBMITTED, State.DECLINED)
        or (batch.state == State.WAITING and (batch.is_correction or holding)),
        "findings": own.exists() and FINDINGS.bind(request, own.order_by("-is_new", "pk")),
    }
