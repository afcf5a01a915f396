"""Z-spreads: each bond's last yield over the curve, and their weighted mean in a bond group. VM 19.3."""

from datetime import date

import numpy as np
import pandas as pd

from core.explain import Shown, Trace
from core.i18n import Labelled, msg
from core.numbers import Floats
from valuation.formulas.bonds import BondBook
from valuation.formulas.curves import CurveBook
from valuation.formulas.daycount import as_days, term
from valuation.formulas.repo import TENGE
from valuation.formulas.rounding import round_prices
from valuation.formulas.samples import BUY, DEAL, SIDE_LABELS, SampleRules, Use, list_rows, screen

EXTERNAL, PLACEMENT = "external", "placement"
FIRST_PLACEMENT_DAY = date(2011, 4, 4)
SPREAD_PLACES = 4  # of a fraction: 0.01%
SOURCE_LABELS = {
    EXTERNAL: msg("External last price"),
    DEAL: SIDE_LABELS[DEAL],
    BUY: SIDE_LABELS[BUY],
    PLACEMENT: msg("Placement"),
}


class SpreadUse(Labelled):
    """Whether a bond's observation enters its group's spread."""

    USED = "used", msg("Used")
    NO_YIELD = "no_yield", msg("Has no yield")
    NO_CURVE = "no_curve", msg("No curve for that day")
    NEGATIVE = "negative", msg("A tenge bond below the curve")
    NOT_NEEDED = "not_needed", msg("Not needed: the group has market observations")
    NO_GROUP = "no_group", msg("Not in a group")


class SpreadBasis(Labelled):
    """What a group's spread rests on."""

    MARKET = "market", msg("Market observations")
    PLACEMENTS = "placements", msg("Placements")
    NONE = "none", msg("No observations")


def last_observations(candidates: pd.DataFrame, day: date, rules: SampleRules) -> pd.DataFrame:
    """Each bond's external last price, else last qualifying deal, else buy order; and its last placement.

    `candidates` are in time order, with instrument, source, date, mode, tenge_amount and minutes. VM 19.3-1.
    """
    source = candidates["source"]
    age = (np.datetime64(day) - as_days(candidates["date"])).astype(np.int64)
    weighable = candidates["tenge_amount"] > 1  # the weight is its logarithm
    qualifies = (screen(candidates.assign(side=source), rules) == Use.USED) & weighable
    recent = (age <= rules.spread_period_days) & ((source == EXTERNAL) | qualifies)
    placed = weighable & (as_days(candidates["date"]) >= np.datetime64(FIRST_PLACEMENT_DAY))
    rows = candidates.assign(age=age, placed=source == PLACEMENT, rank=source.map({DEAL: 1, EXTERNAL: 2}))
    rows = rows[(age >= 0) & np.where(source == PLACEMENT, placed, recent)]
    best = rows.sort_values("rank", kind="stable", na_position="first").drop_duplicates(
        ["instrument", "placed"], keep="last"
    )
    return best.sort_values(["instrument", "placed"], ignore_index=True).drop(columns=["rank", "placed"])


def bond_spreads(observations: pd.DataFrame, book: BondBook, curves: CurveBook) -> pd.DataFrame:
    """Z_j = Y_last - G(term), on the curve of the observation's day. VM 19.3-1.

    The yield is the observation's own `yield_rate`, else that of its clean `price` on `settles_on`.
    """
    which, days = book.locate(observations["instrument"]), as_days(observations["date"])
    solved = book.yields(observations["settles_on"], which, observations["price"].to_numpy(float)).values
    yields = np.where(observations["yield_rate"].notna(), observations["yield_rate"], solved)
    currencies = book.terms["currency"].to_numpy(object)[which]
    terms = term(days, book.maturities(days, which))
    curve = curves.rates(currencies, days, terms)
    use = np.select(
        [np.isnan(yields), np.isnan(curve), (currencies == TENGE) & (yields < curve)],
        [SpreadUse.NO_YIELD, SpreadUse.NO_CURVE, SpreadUse.NEGATIVE],
        SpreadUse.USED,
    )
    return observations.assign(yield_rate=yields, term=terms, curve=curve, z_spread=yields - curve, use=use)


def weigh(observations: pd.DataFrame, base: float) -> pd.DataFrame:
    """The observations with their `weight` in their `group`; placements only where nothing else counts.

        W_j = q^(-(age_j + 1) / (max age + 1)) * ln(amount_j), scaled to sum to 1        VM 19.3-2

    An external observation has W = 1, and enters neither that sum nor the largest age.
    """
    group, source = observations["group"], observations["source"]
    good = observations["use"] == SpreadUse.USED
    has_market = (good & (source != PLACEMENT)).groupby(group).transform("any").astype(bool)
    use = np.select(
        [~good, group == "", has_market & (source == PLACEMENT)],
        [observations["use"], SpreadUse.NO_GROUP, SpreadUse.NOT_NEEDED],
        SpreadUse.USED,
    )
    used = use == SpreadUse.USED
    age = observations["age"].where(used & (source != EXTERNAL))
    raw = base ** (-(age + 1) / (age.groupby(group).transform("max") + 1))
    raw = (raw * np.log(observations["tenge_amount"])).where(age.notna())
    weight = (raw / raw.groupby(group).transform("sum")).mask(used & (source == EXTERNAL), 1.0)
    return observations.assign(use=use, weight=weight)


def group_spreads(members: pd.DataFrame, observations: pd.DataFrame) -> pd.DataFrame:
    """Z of each group of `members` (group, currency), which minimises sum W_j (Z_j - Z)^2. VM 19.3-3.

    That is the weighted mean, held within 100% either way and rounded to 0.01%; NaN with no observation.
    """
    groups = members[members["group"] != ""].groupby("group")["currency"].agg(currency="first", bonds="size")
    used = observations[observations["use"] == SpreadUse.USED]
    sums = (
        used.assign(weighted=used["weight"] * used["z_spread"], placed=used["source"] == PLACEMENT, count=1)
        .groupby("group")[["weighted", "weight", "placed", "count"]]
        .sum()
        .reindex(groups.index)
    )
    mean: Floats = (sums["weighted"] / sums["weight"]).to_numpy(float)
    return groups.assign(
        spread=round_prices(np.clip(mean, -1, 1), SPREAD_PLACES),
        observations=sums["count"].fillna(0).astype(np.int64),
        basis=np.select(
            [np.isnan(mean), sums["placed"] > 0],
            [SpreadBasis.NONE, SpreadBasis.PLACEMENTS],
            SpreadBasis.MARKET,
        ),
    ).reset_index()


def report_spread(group: str, groups: pd.DataFrame, observations: pd.DataFrame, trace: Trace) -> None:
    """Show how a group's spread came about."""
    trace.heading(msg("Spread of the group %(group)s", group=group))
    trace.parameters("spread_period_days", "min_group_deals")
    rows = observations[observations["group"] == group]
    if not rows.empty:
        shown = rows.assign(
            source=rows["source"].map(SOURCE_LABELS),
            use=rows["use"].map({use: use.label for use in SpreadUse}),
            date=as_days(rows["date"]).tolist(),
        )
        columns = {
            "instrument": (msg("Bond"), Shown.TEXT),
            "source": (msg("Source"), Shown.TEXT),
            "number": (msg("Number"), Shown.TEXT),
            "date": (msg("Date"), Shown.TEXT),
            "price": (msg("Price"), Shown.NUMBER),
            "tenge_amount": (msg("Amount, tenge"), Shown.NUMBER),
            "yield_rate": (msg("Yield"), Shown.PERCENT),
            "curve": (msg("Curve"), Shown.PERCENT),
            "z_spread": (msg("Z-spread"), Shown.PERCENT),
            "weight": (msg("Weight"), Shown.NUMBER),
            "use": (msg("Use"), Shown.TEXT),
        }
        list_rows(trace, msg("Last observation of each bond"), shown, columns)
    result = groups.set_index("group").loc[group]
    if result["basis"] == SpreadBasis.NONE:
        trace.verdict(msg("No observation counts, so the group has no spread."), article="VM 19.3")
        return
    trace.verdict(
        msg("No market observation counts, so the spread comes from placements."),
        when=result["basis"] == SpreadBasis.PLACEMENTS,
        article="VM 19.3",
    )
    trace.step(
        msg("Group spread"),
        result["spread"],
        symbol="Z",
        formula="sum(W_j * Z_j) / sum(W_j)",
        article="VM 19.3",
        shown=Shown.PERCENT,
    )
