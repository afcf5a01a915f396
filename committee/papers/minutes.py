"""A decision's minutes. All but the secretary's notes comes from the decision and its votes."""

from dataclasses import replace

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from committee.consequences.queries import forecast_of
from committee.decisions.models import Decision
from committee.papers.annex import annex
from committee.papers.consequences import consequences
from committee.papers.document import Document, Heading, Part, part, printable
from committee.papers.parts import caveats, departures, particulars
from committee.proposals.models import State
from committee.proposals.revisions import intact_revision
from committee.voting.queries import Standing, standing
from committee.voting.tally import Choice
from core.display import show


def minutes(decision: Decision) -> Document:
    """The minutes in the active language. Refused if the items are no longer those that were voted on."""
    proposal, vote = decision.proposal, standing(decision.proposal)
    assert vote is not None  # a decision closes a vote
    revision = intact_revision(proposal)
    notes = list(decision.notes.select_related("author").order_by("pk"))
    place = next((note.place for note in reversed(notes) if note.place), "")
    parts = [
        part("", *caveats(proposal), facts=[*particulars(proposal), (_("Place"), place)]),
        _outcome(decision),
        _attendance(vote),
        *consequences(proposal, forecast_of(proposal, for_vote=True)),
        *departures(proposal),
    ]
    if notes:
        parts.append(
            part(
                _("The secretary's notes"),
                columns=[Heading(_("By")), Heading(_("Place")), Heading(_("Remarks"), 5)],
                rows=([f"{note.author}\n{show(note.at)}", note.place, note.remarks] for note in notes),
            )
        )
    hashes = [
        (_("Revision %(number)s") % {"number": revision.number}, revision.hash),
        (_("Head of the audit trail"), decision.head_hash),
    ]
    title = _("Minutes of decision %(number)s") % {"number": decision.number}
    parts.append(part(_("Audit trail"), facts=hashes))
    parts.append(_signatures(decision))
    if decision.approved:
        parts += annex(decision)
    return Document(f"minutes-{decision.number}", title, printable(str(proposal)), title, parts)


def _outcome(decision: Decision) -> Part:
    proposal, notice = decision.proposal, getattr(decision, "notice", None)
    said = (
        _("The Committee approved the proposal.")
        if decision.approved
        else _("The Committee rejected the proposal.")
    )
    return part(
        _("Resolution"),
        said,
        *(_resolved(decision) if decision.approved else ()),
        proposal.state == State.WITHDRAWN and _("It was withdrawn before publication."),
        facts=[
            (_("Items"), proposal.items.kept().count()),
            (_("Decided"), f"{show(decision.closed_at)} · {decision.closed_by}"),
            (_("Published"), notice and f"{show(notice.published_at)} · {notice.published_by}"),
            (_("Takes effect on"), notice and notice.effective_from),
        ],
    )


def _resolved(decision: Decision) -> list[str]:
    proposal = decision.proposal
    clauses = [
        _("To approve the values in the annex to these minutes (%(title)s).") % {"title": proposal},
        _("To apply each of them from the day stated there.")
        if proposal.rules.back_dated
        else _("To apply them from %(day)s, or from the day set at publication if that is later.")
        % {"day": show(proposal.effective_from)},
        _("To enter them in the register, and to publish a notice of this decision.")
        if proposal.rules.public
        else _("To enter them in the register, and not to publish them."),
    ]
    return [_("It resolved:"), *(f"{number}. {clause}" for number, clause in enumerate(clauses, 1))]


def _signatures(decision: Decision) -> Part:
    """The secretary's name is left to be written in, since several people may hold that role."""
    signers = [(_("Chair"), printable(str(decision.closed_by))), (_("Secretary"), "")]
    return replace(part(_("Signatures")), signatures=signers)


def _attendance(vote: Standing) -> Part:
    tally = vote.tally
    absent = pgettext("tally", "Not voted")
    counts = [f"{choice.in_a_tally}: {tally.count(choice)}" for choice in Choice]
    return part(
        _("Attendance and votes"),
        _("Members: %(members)s. Voted: %(voted)s. Needed for a quorum: %(needed)s.")
        % {"members": len(vote.ballots), "voted": tally.voted, "needed": tally.needed},
        " · ".join([*counts, f"{absent}: {tally.count(None)}"]),
        tally.is_tie and _("The votes were tied, so the chair's vote decided."),
        columns=[Heading(_("Member"), 3), Heading(_("Vote")), Heading(_("When"), 3), Heading(_("Reason"), 5)],
        rows=(
            [
                f"{elector.user} ({_('Chair')})" if elector.is_chair else str(elector.user),
                *((Choice(cast.choice), cast.at, cast.reason) if cast else (_("Not voted"), "", "")),
            ]
            for elector, cast in vote.ballots
        ),
    )
