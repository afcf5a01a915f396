from collections.abc import Collection, Mapping, Sequence
from datetime import date
from decimal import Decimal

from audit.trail.services import action
from committee.proposals.declaring import ProposalKind
from committee.proposals.drafting import ItemDraft, draft
from committee.proposals.following import CONCENTRATION, MARGIN, following_rate
from committee.proposals.models import Proposal
from committee.proposals.rules import value_in_force
from committee.proposals.sheets import KEY_COLUMNS, LAST_DAY, key_of
from committee.values.kinds import FUNDAMENTAL, OPENING, SINGLE
from core import clock
from core.access import Actor, Permission
from core.errors import InvalidInput, required_reason
from core.i18n import Message, msg
from marketdata.instruments.models import Instrument
from marketdata.reading import Column, Layout, Problem, ReadOptions, Type, read_table
from riskparams.catalogue import Market, Value, parameter, to_text
from riskparams.register.keys import Key
from riskparams.register.models import LIFTED
from riskparams.register.queries import snapshot
from riskparams.register.wording import in_words
from valuation.bond_groups.queries import group_codes, membership

MOST_NAMED = 4
OPENING_LAYOUT = Layout(
    [
        *KEY_COLUMNS,
        Column("value", Type.TEXT, mostly_numbers=True, synonyms=("значение", "мән"), example="12"),
        Column("effective_from", Type.DATE, synonyms=("date",), example="2024-01-01"),
        LAST_DAY,
        Column("market", Type.CODE, required=False, example="stock"),
    ],
    key=("parameter", "group", "instrument", "tenor", "qualifier", "effective_from", "market"),
)


class _Subjects:
    """Checks that a key names an instrument and a group that exist."""

    def __init__(self) -> None:
        self.instruments = {"", *Instrument.objects.values_list("code", flat=True)}
        self.groups = {"", *group_codes()}

    def value(self, key: Key, text: str) -> Value:
        key.check()
        if key.instrument not in self.instruments:
            raise InvalidInput(msg("There is no instrument “%(code)s”.", code=key.instrument))
        if key.group not in self.groups:
            raise InvalidInput(msg("There is no bond group “%(code)s”.", code=key.group))
        return LIFTED if text == LIFTED else parameter(key.parameter).parse(text)


@action(Permission.PROPOSE)
@in_words()
def propose_values(
    actor: Actor,
    kind: ProposalKind,
    market: str,
    values: Mapping[Key, str],
    *,
    effective_from: date,
    reason: str,
    last_day: date | None = None,
    title: Message | None = None,
    adopt_defaults: bool = False,
    coauthors: Collection[int] = (),
) -> Proposal:
    """Draft values as a person typed them. `LIFTED` ends a subject's own value."""
    reason = required_reason(reason)
    if kind.back_dated:
        raise InvalidInput(msg("Opening values come from a file."))
    subjects = _Subjects()
    items = [
        ItemDraft(key, proposed=subjects.value(key, text), reason=reason, last_day=last_day)
        for key, text in values.items()
    ]
    items += _followers(kind, market, items, max(effective_from, clock.today()))
    names = {key.participant or key.instrument or key.group for key in values} - {""}
    title = title or msg(
        "%(kind)s: %(subject)s",
        kind=kind.label,
        subject=", ".join(sorted(names)) if 0 < len(names) <= MOST_NAMED else Market(market).label,
    )
    return draft(
        actor,
        kind,
        title=title,
        market=market,
        effective_from=effective_from,
        items=items,
        summary=reason,
        carry_defaults=adopt_defaults,
        coauthors=coauthors,
    )


def _followers(kind: ProposalKind, market: str, items: Sequence[ItemDraft], day: date) -> list[ItemDraft]:
    """A concentration rate for each margin rate that comes without one. A rise never lowers it.

    Between reviews it always follows. In other kinds it does only where the margin rate would pass it.
    """
    given, values, groups = {item.key for item in items}, snapshot(market, day), membership(day)
    followers = []
    for item in items:
        key = item.key._replace(parameter=CONCENTRATION)
        if item.key.parameter != MARGIN or not isinstance(item.proposed, Decimal) or key in given:
            continue
        rate = Decimal(following_rate(key, to_text(item.proposed), values, {}))
        margin, concentration = (
            Decimal(value_in_force(values, each, groups) or 0) for each in (item.key, key)
        )
        if kind is SINGLE:
            follows = item.proposed < margin or rate > concentration
        else:
            follows = 0 < concentration < item.proposed
        if follows:
            followers.append(item._replace(key=key, proposed=rate, follows=True))
    return followers


def propose_parameters(
    actor: Actor,
    market: str,
    values: Mapping[Key, str],
    *,
    effective_from: date,
    reason: str,
    adopt_defaults: bool = True,
) -> Proposal:
    """Draft a market's parameters. Its remaining illustrative defaults go along, unless told otherwise."""
    return propose_values(
        actor,
        FUNDAMENTAL,
        market,
        values,
        effective_from=effective_from,
        reason=reason,
        adopt_defaults=adopt_defaults,
    )


@action(Permission.PROPOSE)
def propose_opening_values(
    actor: Actor, market: str, data: bytes, *, reason: str, options: ReadOptions | None = None
) -> Proposal:
    """Draft the values in a file. Every fault is reported at once."""
    table, subjects = read_table(data, OPENING_LAYOUT, options), _Subjects()
    findings, items = table.findings(), []
    for number, row in table.records():
        key = key_of(row, (row["market"] or market).lower())
        try:
            if key.market != market:
                raise InvalidInput(
                    msg("%(key)s does not belong in a proposal of this kind and market.", key=key)
                )
            if row["effective_from"] > clock.today():
                raise InvalidInput(
                    msg("An opening value cannot start in the future, on %(day)s.", day=row["effective_from"])
                )
            items.append(
                ItemDraft(
                    key,
                    proposed=subjects.value(key, row["value"]),
                    effective_from=row["effective_from"],
                    last_day=row["last_day"],
                )
            )
        except InvalidInput as error:
            findings.add(Problem(number, "value", row["value"], error.message))
    findings.raise_problems()
    title = msg("%(kind)s: %(subject)s", kind=OPENING.label, subject=Market(market).label)
    first = min((item.effective_from for item in items if item.effective_from), default=clock.today())
    return draft(
        actor, OPENING, title=title, market=market, effective_from=first, items=items, summary=reason
    )
