"""What waits for a person, the most pressing first. Only what their roles let them do is listed."""

from collections.abc import Iterator, Set
from datetime import date
from typing import NamedTuple

from django.urls import reverse
from django.utils.translation import gettext as _

from committee.home.queries import METHODOLOGY_NOTICE, methodology_due
from committee.mail.queries import stuck
from committee.members.models import Committee
from committee.members.queries import seat_of, sitting
from committee.proposals.models import Attention, Proposal, State
from committee.proposals.queries import is_officer
from committee.reviews.queries import due_markets, is_adopted
from committee.voting.queries import awaiting, standing
from core import clock
from core.access import Permission
from core.display import show
from core.models import User
from marketdata.importing.models import Import
from riskparams.formulas.deadlines import next_deadline
from riskparams.shifts.queries import current_day, waiting_signals


class Task(NamedTuple):
    """`verb` labels the button that leads to `address`."""

    title: str
    detail: str
    verb: str
    address: str
    due: date | None = None
    pack: str = ""


def tasks_of(user: User, held: Set[Permission]) -> list[Task]:
    sources = (
        (Permission.SHIFT_BOUNDS, _signals),
        (Permission.PUBLISH, _to_publish),
        (Permission.VOTE, _to_vote_on),
        (Permission.CLOSE_VOTE, _to_close),
        (Permission.RUN_CALCULATIONS, _reviews_to_start),
        (Permission.PROPOSE, _drafts),
        (Permission.EDIT_MARKET_DATA, _imports),
        (Permission.KEEP_COMMITTEE, _housekeeping),
        (Permission.MANAGE_ACCOUNTS, _accounts),
    )
    return [task for needed, source in sources if needed in held for task in source(user, held)]


def _about(proposal: Proposal, detail: str, verb: str, due: date | None = None) -> Task:
    pack = reverse("papers:pack", args=[proposal.pk]) if proposal.state == State.IN_VOTE else ""
    return Task(str(proposal), detail, verb, proposal.get_absolute_url(), due, pack)


def _in(state: State) -> list[Proposal]:
    return list(Proposal.objects.filter(state=state).order_by("pk"))


def _signals(user: User, held: Set[Permission]) -> Iterator[Task]:
    if count := waiting_signals(current_day()).count():
        detail = _("Signals waiting: %(count)s") % {"count": count}
        yield Task(_("Intraday desk"), detail, _("Open"), reverse("shifts:desk"))


def _to_publish(user: User, held: Set[Permission]) -> Iterator[Task]:
    for proposal in _in(State.APPROVED):
        if is_officer(user, proposal):
            detail = _("Decision %(number)s approves it. Nothing applies until it is published.")
            yield _about(proposal, detail % {"number": proposal.decision.number}, _("Publish"))


def _to_vote_on(user: User, held: Set[Permission]) -> Iterator[Task]:
    for proposal in awaiting(user):
        if seat_of(user, proposal.committee):
            yield _about(proposal, _("Your vote is awaited"), _("Read and vote"), proposal.poll.due)


def _to_close(user: User, held: Set[Permission]) -> Iterator[Task]:
    for proposal in _in(State.IN_VOTE):
        seat, vote = seat_of(user, proposal.committee), standing(proposal)
        if seat and seat.is_chair and vote and not vote.tally.obstacle:
            yield _about(proposal, _("The vote can be closed."), _("Close the vote"), vote.poll.due)


def _reviews_to_start(user: User, held: Set[Permission]) -> Iterator[Task]:
    today = clock.today()
    for market in due_markets(today):
        address = f"{reverse('reviews:start')}?market={market}"
        yield Task(_("Quarterly review"), str(market.label), _("Open"), address, next_deadline(today))


def _drafts(user: User, held: Set[Permission]) -> Iterator[Task]:
    """A member's own drafts. Staff see them all."""
    for proposal in _in(State.DRAFT):
        if proposal.created_by_id == user.pk or Permission.RUN_CALCULATIONS in held:
            missing = proposal.items.filter(attention=Attention.NO_VALUE).count()
            detail = (
                _("Items without a value: %(count)s.") % {"count": show(missing)}
                if missing
                else _("The draft can go to a vote.")
            )
            yield _about(proposal, detail, _("Open"))


def _imports(user: User, held: Set[Permission]) -> Iterator[Task]:
    for each in Import.objects.filter(state=Import.State.READY, uploaded_by=user).only("name", "state"):
        yield Task(str(each), each.get_state_display(), _("Open"), each.get_absolute_url())


def _housekeeping(user: User, held: Set[Permission]) -> Iterator[Task]:
    for committee in Committee:
        seats = list(sitting(committee))
        if len(seats) < 2 or not seats[0].is_chair:
            detail = _("A vote needs a chair and at least one more member. The secretary gives seats.")
            yield Task(str(committee.label), detail, _("Members"), reverse("members:list"))
    if count := stuck().count():
        yield Task(_("E-mail"), _unsent(count), _("Open"), reverse("mail:outbox"))
    if is_adopted() and (due := methodology_due()) <= clock.today() + METHODOLOGY_NOTICE:
        detail = _("The methodology must be reviewed at least every three years (RM 54).")
        yield Task(_("Review of the methodology"), detail, _("Open"), reverse("methodology_review"), due)


def _accounts(user: User, held: Set[Permission]) -> Iterator[Task]:
    """An administrator may not read letters, but keeps the addresses and often the mail server."""
    accounts = reverse("accounts:accounts")
    unreachable = {seat.user for committee in Committee for seat in sitting(committee).filter(user__email="")}
    for member in sorted(unreachable, key=str):
        yield Task(str(member), _("This member has no e-mail address."), _("Accounts"), accounts)
    if Permission.KEEP_COMMITTEE not in held and (count := stuck().count()):
        yield Task(_("E-mail"), _unsent(count), _("Accounts"), accounts)


def _unsent(count: int) -> str:
    return _("Not delivered: %(count)s. Check the addresses and the mail server.") % {"count": show(count)}
