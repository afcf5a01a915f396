"""What each edition of the calculations changed. This is the only place that says so.

A run records its edition, and is replayed and explained under it for ever. A formula that changes keeps its
earlier branch behind `if CHANGE.applies(edition)`. docs/editions.md has the steps.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NotRequired, TypedDict

from core.errors import Refused
from core.i18n import Message, msg

FIRST = 1
CHANGES: list["Change"] = []


class RunInputs(TypedDict):
    """What the inputs of every kind of run have in common."""

    edition: NotRequired[int]
    """Set when a stored run is read back. Inputs without it are calculated under the newest edition."""


@dataclass(frozen=True)
class Change:
    """A change to what some `kinds` of run give, from `edition` on."""

    edition: int
    kinds: tuple[str, ...]
    summary: Message
    new_inputs: Mapping[str, Any] = field(default_factory=dict)
    """Inputs that earlier runs lack, each with the value that gives their stored results.

    A key is a dotted path, in which `*` stands for every item and the last name may be a frame's column. A
    value may be a function of the whole inputs. A path that a run's inputs do not have is passed over.
    """

    def __post_init__(self) -> None:
        CHANGES.append(self)

    def applies(self, edition: int | None) -> bool:
        """Whether a calculation of that edition has this change. None means the newest edition."""
        return edition is None or edition >= self.edition


def newest() -> int:
    """The edition of every new run."""
    return max((change.edition for change in CHANGES), default=FIRST)


def changes_since(edition: int, kind: str) -> list[Change]:
    """What a new run of that kind would do otherwise than one of `edition`."""
    return [change for change in CHANGES if kind in change.kinds and not change.applies(edition)]


def restored(inputs: dict[str, Any], kind: str, edition: int) -> dict[str, Any]:
    """Stored inputs, completed in place so that today's formulas calculate them as `edition` did."""
    if edition > newest():
        raise Refused(
            msg(
                "This run was calculated by edition %(edition)s, which needs a later release of kaserisk.",
                edition=edition,
            )
        )
    if edition == newest():
        return inputs
    for change in changes_since(edition, kind):
        for path, value in change.new_inputs.items():
            _fill(inputs, path.split("."), value, inputs)
    return inputs | {"edition": edition}


def _fill(part: Any, path: list[str], value: Any, inputs: dict[str, Any]) -> None:
    name, *rest = path
    if part is None:
        return
    if name == "*":
        for item in part.values() if isinstance(part, dict) else part:
            _fill(item, rest, value, inputs)
    elif rest:
        _fill(part.get(name), rest, value, inputs)
    elif name not in part:
        part[name] = value(inputs) if callable(value) else value


# Edition 2

CORPORATE_ACTIONS = Change(
    2,
    ("settlement_prices",),
    msg("Prices are in the units of the day of applying, after that day's splits and bond payments."),
    {"actions": None, "securities.earlier_lost": False},
)
SPLIT_FUTURES = Change(
    2, ("daily.derivatives",), msg("A future on a share that has split needs new terms, or has no figures.")
)
OWN_CLOSE = Change(
    2,
    ("settlement_prices",),
    msg("A security with no deals on record takes its imported close, whatever other securities did."),
)
REDEMPTION = Change(
    2, ("daily.stock",), msg("A bond's corridors allow for its payments, and end before its redemption.")
)
LONG_GAPS = Change(
    2,
    ("daily.stock", "review"),
    msg("A price that follows a whole historical period without one starts the series again."),
)
WHOLE_PERIOD = Change(
    2, ("review",), msg("The mean daily quantity divides by the whole period, also for a new listing.")
)
REVIEWED_HISTORY = Change(
    2,
    ("review",),
    msg("A bond's payments are no moves of its price, and items that rest on old prices are flagged."),
    {
        f"sections.instruments.instruments.{name}": None
        for name in ("stale_since", "restarted_on", "first_priced")
    },
)
ONE_RATE_A_DAY = Change(
    2,
    ("daily.stock", "daily.fx", "swap_rates"),
    msg("Key tenors that close on one day all take the shortest one's rate and interest-rate risk."),
)
REPO_WARM_UP = Change(
    2,
    ("indicative_repo_rates", "daily.stock"),
    msg("The five-day median and the interest-rate risk of repos start from the repos on record."),
    {"past_repos": None},
)
TOMORROW_NEXT = Change(
    2,
    ("daily.fx", "shift"),
    msg("A cross pair's tomorrow-next corridor runs over the swap's own days."),
)
FUTURES_SWAP_TERM = Change(
    2,
    ("daily.derivatives",),
    msg("A future takes the swap rate to its expiry, counted from the day of applying."),
)
NEXT_OFFICIAL_RATE = Change(
    2,
    ("central_rates",),
    msg("A currency that did not trade takes the official rate of the day of applying."),
)
TONIA_LAG = Change(
    2,
    ("settlement_prices", "daily.stock"),
    msg("A TONIA-linked bond whose terms give a lag pays the realised rate."),
    {"bond_terms.tonia_lag_days": float("nan"), "bonds.bond_terms.tonia_lag_days": float("nan")},
)
BOND_DATES = Change(
    2,
    ("settlement_prices", "daily.stock"),
    msg(
        "Bonds issued and redeemed at month ends pay at month ends, and a period's time left is its length "
        "less the time accrued."
    ),
)
DECIDED_READINGS = Change(
    2,
    ("central_rates", "swap_rates", "settlement_prices", "daily.stock", "daily.derivatives"),
    msg("The Committee can reverse six readings of the methodologies."),
    {
        "subtract_credit_premium": False,
        "share_repo_curve": None,
        "parameters.basket_counts_accrual": 1.0,
        "parameters.dollar_default_with_sofr": 0.0,
    },
)
