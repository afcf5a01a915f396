"""The readiness list: the people, each market and the daily files."""

from collections.abc import Iterator

from django.conf import settings
from django.urls import reverse

from committee.members.models import Committee, Seat
from committee.members.queries import sitting
from committee.proposals.models import OPEN, Attention, State
from committee.readiness import data
from committee.readiness.needs import Need, Part, Progress, Way, importing
from committee.reviews.queries import GO_LIVE_KIND, is_adopted, reviews
from core import clock
from core.access import Permission, Role
from core.i18n import Message, msg
from core.models import User
from marketdata.inbox import folders
from marketdata.inbox.models import Expected
from marketdata.instruments.models import STOCK_MARKET, Kind
from marketdata.instruments.queries import selected
from riskparams.catalogue import Market
from riskparams.daily.first_days import is_live
from riskparams.daily.history import latest_versions, standing
from riskparams.daily.queries import day_runs
from riskparams.register.queries import snapshot, unadopted
from riskparams.reviews.latest import last_data_day
from riskparams.safeguards.models import Source
from riskparams.safeguards.models import State as BatchState
from riskparams.safeguards.queries import held

_DATA = {Market.STOCK: data.stock_needs, Market.FX: data.fx_needs, Market.DERIVATIVES: data.derivatives_needs}
_PARAMETERS, _FIRST_DAY = msg("Parameters and first review"), msg("First published day")
_UNUSED = {
    Market.STOCK: (msg("Not used. To use it, import shares or bonds."), "instruments"),
    Market.FX: (msg("Not used. To use it, import a currency's prices."), "prices"),
    Market.DERIVATIVES: (msg("Not used. To use it, import futures."), "futures"),
}


def readiness() -> list[Part]:
    """Every part, in the order in which to work through them."""
    return [_people(), *map(_market, Market), _files()]


def is_ready() -> bool:
    """Whether some market publishes, and so does every other that is used. It takes a few small queries."""
    live = {market: is_live(market) for market in Market}
    return any(live.values()) and all(live[market] or not is_used(market) for market in Market)


def is_used(market: Market) -> bool:
    """A currency that only converts prices, with none of its own, does not make an FX market."""
    if market == Market.FX:
        traded = selected([Kind.FX_SPOT, Kind.CROSS_PAIR]).exists() or last_data_day(market) is not None
        return traded or (is_adopted(market) and selected([Kind.CURRENCY]).exists())
    return selected(STOCK_MARKET if market == Market.STOCK else [Kind.FUTURE]).exists()


def _people() -> Part:
    seats = list(sitting(Committee.MARKET_RISK))
    seated = len(seats) >= 2 and seats[0].is_chair
    return Part("people", msg("People"), [_accounts(seated=seated), _seats(len(seats), seated=seated)])


def _accounts(*, seated: bool) -> Need:
    active = User.objects.filter(is_active=True)
    roles = set(active.values_list("groups__name", flat=True))
    if lacking := [role for role in (Role.STAFF, Role.SECRETARY) if role not in roles]:
        state = Progress.MISSING
        detail = msg(
            "No account has the role “%(role)s”. An administrator gives roles.", role=lacking[0].label
        )
    elif (
        not seated and active.exclude(groups__name=Role.SECRETARY).count() < 3
    ):  # with the author, from staff
        state, detail = (
            Progress.MISSING,
            msg("The chair and one more member need accounts. An administrator makes them."),
        )
    else:
        state, detail = Progress.DONE, msg("Clearing staff and the secretary have accounts.")
    way = Way(msg("Accounts"), reverse("accounts:accounts"), Permission.MANAGE_ACCOUNTS)
    return Need("accounts", msg("Accounts"), state, detail, way)


def _seats(count: int, *, seated: bool) -> Need:
    way = Way(msg("Members"), reverse("members:list"), Permission.KEEP_COMMITTEE)
    if seated:
        detail = msg("Members: %(count)s.", count=count)
    elif Seat.objects.filter(committee=Committee.MARKET_RISK, is_waiting=True).exists():
        detail = msg("A new seat waits for a second person to approve it.")
        way = Way(msg("Open"), reverse("approvals:list"))
    else:
        detail = msg(
            "A vote needs a chair and one more member. The secretary should seat the chair last, because "
            "any later seat waits for a second person."
        )
    return Need("seats", msg("Seats"), Progress.DONE if seated else Progress.MISSING, detail, way)


def _market(market: Market) -> Part:
    if not is_used(market):
        detail, kind = _UNUSED[market]
        first = market == Market.STOCK and not any(map(is_used, Market))
        if first:
            detail = msg("There are no instruments yet. Import a file of them, or add one.")
        need = Need(
            "instruments",
            data.INSTRUMENTS,
            Progress.MISSING if first else Progress.LATER,
            detail,
            importing(kind),
        )
        return Part(market.value, market.label, [need], used=first)
    needs = list(_DATA[market](last_data_day(market) or clock.today()))
    fed = not any(need.state is Progress.MISSING for need in needs)
    return Part(market.value, market.label, [*needs, *_decision_and_day(market, fed=fed)])


def _decision_and_day(market: Market, *, fed: bool) -> Iterator[Need]:
    runs = day_runs(market, published=True)
    decided = reviews().filter(market=market, state=State.PUBLISHED).last()
    adopted = bool(runs) or bool(
        decided
        and not unadopted(snapshot(market, max(clock.today(), decided.effective_from), instruments=()))
    )
    if adopted:
        way = Way(msg("Open"), decided.get_absolute_url()) if decided else None
        yield Need("parameters", _PARAMETERS, Progress.DONE, msg("The Committee has adopted them."), way)
    else:
        detail, way = _towards_a_decision(market)
        yield Need("parameters", _PARAMETERS, Progress.MISSING if fed else Progress.LATER, detail, way)
    if runs:
        detail = msg("Published for the data of %(day)s.", day=runs[0].as_of)
        yield Need("published", _FIRST_DAY, Progress.DONE, detail, Way(msg("Open"), reverse("daily:days")))
    elif not adopted:
        yield Need(
            "published", _FIRST_DAY, Progress.LATER, msg("Publishing the decision runs the first days.")
        )
    else:
        yield Need("published", _FIRST_DAY, Progress.MISSING, *_towards_a_day(market))


def _towards_a_decision(market: Market) -> tuple[Message, Way]:
    proposal = reviews().filter(market=market, kind=GO_LIVE_KIND, state__in=OPEN).first()
    if proposal is None:
        way = Way(msg("Go live"), f"{reverse('reviews:go_live')}?market={market}", Permission.PROPOSE)
        return msg("One decision adopts both, from a stated day."), way
    if count := proposal.items.filter(attention=Attention.NO_VALUE).count():
        way = Way(
            msg("Give expert values"), reverse("reviews:experts", args=[proposal.pk]), Permission.PROPOSE
        )
        return msg("Items without a value: %(count)s.", count=count), way
    details: dict[str, Message] = {
        State.DRAFT: msg("The draft can go to a vote."),
        State.IN_VOTE: msg("The members are voting, and the chair closes the vote."),
        State.APPROVED: msg("It is approved. The chair or the secretary publishes it."),
    }
    return details[proposal.state], Way(msg("Open"), proposal.get_absolute_url())


def _towards_a_day(market: Market) -> tuple[Message, Way]:
    if batch := held().filter(source=Source.END_OF_DAY).first():  # the later days follow the first
        detail = msg("%(subject)s: %(reason)s", subject=batch.title, reason=BatchState(batch.state).label)
        return detail, Way(msg("Open"), batch.get_absolute_url())
    version = (
        latest_versions().filter(date=last_data_day(market) or clock.today()).first()
        or latest_versions().first()
    )
    if version is None:
        way = Way(msg("Run a day"), reverse("daily:run"), Permission.RUN_CALCULATIONS)
        return msg("No day has been run yet. Import the day's market data, then run it."), way
    if others := [Market(each).label for each in version.unadopted if each != market]:
        detail = msg("It waits for the decision of another market: %(market)s.", market=others[0])
    else:
        detail = msg("%(day)s: %(step)s", day=version.date, step=standing(version).label)
    return detail, Way(msg("Open"), version.get_absolute_url())


def _files() -> Part:
    """Advice only: files can also be uploaded by hand."""
    fault = (
        msg("There is no inbox. Set KASERISK_INBOX to a folder.")
        if settings.INBOX is None
        else folders.trouble()
    )
    kinds = ", ".join(Expected.objects.order_by("kind").values_list("kind", flat=True))
    needs = [
        Need(
            "inbox",
            msg("Inbox"),
            Progress.ADVISED if fault else Progress.DONE,
            fault or Message("%(value)s", {"value": str(settings.INBOX)}),
        ),
        Need(
            "expected",
            msg("Files expected each day"),
            Progress.DONE if kinds else Progress.ADVISED,
            Message("%(value)s", {"value": kinds})
            if kinds
            else msg("Say which, and the day runs as soon as they have come."),
            Way(msg("Choose"), reverse("inbox:expected"), Permission.EDIT_MARKET_DATA),
        ),
    ]
    return Part("files", msg("The day's files"), needs)
