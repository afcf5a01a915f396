"""The parameters themselves. The methodologies give no values, so every default is illustrative."""

from __future__ import annotations

from decimal import Decimal
from difflib import get_close_matches
from functools import partial
from typing import Any

from core.errors import InvalidInput
from core.i18n import Message, msg
from riskparams.catalogue.types import Family, Market, Parameter, Qualifier, Scope, Stricter, Unit, Value

STOCK, FX, DERIVATIVES = (frozenset({market}) for market in Market)
SPOT = STOCK | FX
ALL = frozenset(Market)
MARKET, GROUP, INSTRUMENT, PARTICIPANT = (frozenset({scope}) for scope in Scope)
SHARED = MARKET | GROUP | INSTRUMENT
ANY = frozenset(Scope)
HIGHER, LOWER = Stricter.HIGHER, Stricter.LOWER


def _entry(
    name: str,
    label: Message,
    unit: Unit,
    default: str | bool | None,
    bounds: str = "",
    *,
    markets: frozenset[Market] = ALL,
    **details: Any,
) -> Parameter:
    low, high = map(Decimal, bounds.split("..")) if bounds else (None, None)
    value = Decimal(default) if isinstance(default, str) else default
    return Parameter(name, label, unit, markets=markets, default=value, low=low, high=high, **details)


_fundamental = partial(_entry, family=Family.FUNDAMENTAL, scopes=MARKET, article="RM 2.7")
_valuation = partial(_fundamental, markets=STOCK, article="VM 2")
_safeguard = partial(_fundamental, article="", working=True)
_reading = partial(_fundamental, unit=Unit.FLAG, working=True)
_calculated = partial(_entry, family=Family.APPROVED, scopes=ANY)
_approved = partial(_entry, family=Family.APPROVED, scopes=ANY, markets=SPOT)
_intraday = partial(_approved, scopes=SHARED, article="RM 30-34, 51")
_futures = partial(_approved, markets=DERIVATIVES, scopes=MARKET | INSTRUMENT, article="RM 11, 12")
_set = partial(_entry, family=Family.SET, scopes=INSTRUMENT)

# fmt: off
_ENTRIES = (
    _fundamental("confidence", msg("Confidence level"), Unit.PERCENT, "99", "51..99.999", stricter=HIGHER),
    _fundamental("history_days", msg("Length of history"), Unit.TRADING_DAYS, "250", "2..5000", symbol="M"),
    _fundamental("risk_horizon", msg("Risk horizon"), Unit.TRADING_DAYS, "2", "1..30",
                 symbol="T_RH", stricter=HIGHER),
    _fundamental("liquidation_horizon", msg("Liquidation horizon"), Unit.TRADING_DAYS, "5", "1..250",
                 symbol="T_Liqv", stricter=HIGHER),
    _fundamental("concentration_factor", msg("Concentration factor"), Unit.NUMBER, "1", "0.0001..1000",
                 symbol="K_conc", stricter=LOWER),
    _fundamental("weight_up", msg("EWMA weight of a rise"), Unit.NUMBER, "0.06", "0.0001..1",
                 symbol="a_up", stricter=HIGHER),
    _fundamental("weight_down", msg("EWMA weight of a fall"), Unit.NUMBER, "0.03", "0..1",
                 symbol="a_down", stricter=LOWER),
    _fundamental("price_limit_factor", msg("Price limit factor"), Unit.NUMBER, "1", "0.01..100",
                 symbol="K_Price", markets=DERIVATIVES),
    _fundamental("default_addon", msg("Add-on to default rates"), Unit.PERCENT, "2", "0..100",
                 symbol="CONST", markets=SPOT, qualifier=Qualifier.CURRENCY, stricter=HIGHER),
    _valuation("min_order_minutes", msg("Shortest life of an order"), Unit.MINUTES, "30", "0..1440",
               symbol="timeorders"),
    _valuation("max_sample_size", msg("Largest sample of deals or orders"), Unit.COUNT, "10", "1..10000",
               symbol="max_deals/orders"),
    _valuation("min_amount_mci", msg("Smallest deal or order, in MCI"), Unit.NUMBER, "1000", "0..10000000",
               symbol="MRPVolume"),
    _valuation("spread_period_days", msg("Period for spreads"), Unit.DAYS, "90", "1..3660", symbol="Period"),
    _valuation("min_group_deals", msg("Base of the age weights"), Unit.COUNT, "5", "1..1000", symbol="q"),
    _fundamental("min_traded_days", msg("Fewest traded days for an estimate"), Unit.TRADING_DAYS, "30",
                 "0..5000", article="RM 2.14"),
    _fundamental("count_weekends", msg("Weekends raise the margin rate"), Unit.FLAG, True,
                 markets=SPOT, article="RM 18, 43", stricter=HIGHER),
    _fundamental("stress_weight", msg("Weight of stressed volatility"), Unit.PERCENT, "0", "0..100",
                 article="", stricter=HIGHER),
    _fundamental("long_floor", msg("Ten-year floor on volatility"), Unit.FLAG, False,
                 article="", stricter=HIGHER),
    _safeguard("move_floor", msg("Smallest move that holds a day"), Unit.PERCENT, "20", "1..1000"),
    _safeguard("move_multiple", msg("Move that holds a day, in margin rates"), Unit.NUMBER, "3", "0..100"),
    _safeguard("move_cap", msg("Move that always holds a day"), Unit.PERCENT, "40", "1..1000"),
    _safeguard("rate_move", msg("Move of an interest rate that holds a day"), Unit.PERCENT, "5", "0.01..1000",
               markets=SPOT),
    _safeguard("series_age", msg("Oldest daily series"), Unit.TRADING_DAYS, "5", "1..250", markets=SPOT),
    _safeguard("coverage_share", msg("Share of active securities that must have data"), Unit.PERCENT, "50",
               "0..100", markets=STOCK),
    _safeguard("coverage_days", msg("Days that make a security active"), Unit.TRADING_DAYS, "5", "1..60",
               markets=STOCK),
    _safeguard("second_person", msg("A second person approves corrections"), Unit.FLAG, True, markets=STOCK),
    _safeguard("official_rate_tolerance", msg("Largest move of the dollar since an official rate"),
               Unit.PERCENT, "2", "0..1000", markets=FX),
    _reading("futures_carry_at_repo", msg("Share futures are carried at the repo rate"), default=False,
             markets=DERIVATIVES, article="RM 9.2"),
    _reading("basket_counts_accrual", msg("A basket's risk of a rise counts accrued interest"), default=True,
             markets=STOCK, article="RM 27.3", stricter=HIGHER),
    _reading("dollar_default_with_sofr", msg("The dollar's default rate includes a positive SOFR"),
             default=False, markets=STOCK, article="RM 35.1"),
    _reading("closing_quotes_only", msg("The best bid and ask are those standing at the close"),
             default=False, markets=FX, article="RM 39.5-6"),
    _reading("subtract_credit_premium", msg("The credit premium is subtracted from swap rates"),
             default=False, markets=FX, article="RM 40.5"),
    _reading("carry_committee_price", msg("A Committee's price carries on until there is market data"),
             default=False, markets=STOCK, article="VM 21.5"),

    _calculated("min_margin_rate", msg("Minimum margin rate"), Unit.PERCENT, None, "0..100",
                symbol="MR_min", article="RM 10, 16, 42", stricter=HIGHER),
    _calculated("min_concentration_rate", msg("Minimum concentration rate"), Unit.PERCENT, None, "0..100",
                symbol="ConcR_min", article="RM 10, 16.4, 42.4", stricter=HIGHER),
    _calculated("concentration_limit", msg("Concentration limit"), Unit.UNITS, None, "0..1000000000000000",
                symbol="L_conc", article="RM 10, 19, 44", stricter=LOWER),
    _calculated("min_rate_rise", msg("Minimum risk of a rate rise"), Unit.PERCENT, None, "0..1000",
                symbol="MinM_IR, MinH_IR", article="RM 16.6-9, 42.6-9",
                markets=SPOT, per_tenor=True, stricter=HIGHER),
    _calculated("min_rate_fall", msg("Minimum risk of a rate fall"), Unit.PERCENT, None, "0..1000",
                symbol="MinSec_IR, MinL_IR", article="RM 16.6-9, 42.6-9",
                markets=SPOT, per_tenor=True, stricter=HIGHER),
    _approved("margin_floor", msg("Floor of the minimum margin rate"), Unit.PERCENT, "0", "0..100",
              symbol="k_MRmin", article="RM 16, 42", scopes=SHARED, stricter=HIGHER),
    _approved("max_margin_rate", msg("Maximum margin rate"), Unit.PERCENT, "100", "0..100",
              symbol="MR_max", article="RM 15, 18", fixed_in=FX, stricter=HIGHER),
    _approved("max_concentration_rate", msg("Maximum concentration rate"), Unit.PERCENT, "100", "0..100",
              symbol="ConcR_max", article="RM 15, 20", fixed_in=FX, stricter=HIGHER),
    _approved("margin_step", msg("Step of the margin rate"), Unit.PERCENT, "1", "0.001..50",
              symbol="h", article="RM 18, 43"),
    _approved("no_decrease_days", msg("Wait before the margin rate falls"), Unit.TRADING_DAYS, "5", "0..250",
              symbol="n", article="RM 18, 43", stricter=HIGHER),
    _approved("rate_step", msg("Step of interest-rate risk"), Unit.PERCENT, "0.25", "0.001..50",
              symbol="h_IR", article="RM 26, 47"),
    _approved("rate_no_decrease_days", msg("Wait before interest-rate risk falls"), Unit.TRADING_DAYS, "5",
              "0..250", symbol="n_IR", article="RM 26, 47", stricter=HIGHER),
    _approved("liquidity_addon", msg("Liquidity add-on"), Unit.PERCENT, "0", "0..100",
              symbol="R_fi", article="RM 18, 43", stricter=HIGHER),
    _approved("rate_liquidity_addon", msg("Liquidity add-on to interest-rate risk"), Unit.PERCENT, "0",
              "0..100", symbol="RR_l", article="RM 26, 47", stricter=HIGHER),
    _approved("monitoring", msg("Monitoring"), Unit.FLAG, True,
              symbol="M", article="RM 18.3, 26.3-4, 47.4-5", stricter=HIGHER),
    _approved("use_ewma", msg("Margin follows the EWMA"), Unit.FLAG, True,
              article="RM 18.5, 20", stricter=HIGHER),
    _approved("corridor_ratio", msg("Price corridor ratio"), Unit.NUMBER, "2", "1..100",
              symbol="x_pr", article="RM 22, 50", stricter=HIGHER),
    _approved("rate_corridor_ratio", msg("Rate corridor ratio"), Unit.NUMBER, "2", "1..100",
              symbol="x_IR, swapx", article="RM 29, 50", stricter=HIGHER),
    _approved("max_price_rise", msg("Largest price rise"), Unit.PERCENT, "40", "0..1000",
              symbol="PcH_max", article="RM 22", markets=STOCK, stricter=LOWER),
    _approved("max_price_fall", msg("Largest price fall"), Unit.PERCENT, "40", "0..100",
              symbol="PcL_max", article="RM 22", markets=STOCK, stricter=LOWER),
    _intraday("shift_size", msg("Size of a shift"), Unit.NUMBER, "0.25", "0.001..10", symbol="Shift"),
    _intraday("signal_width", msg("Width of the signal band"), Unit.NUMBER, "0.1", "0..1", symbol="w, w_IR"),
    _intraday("signal_seconds", msg("Time before a signal"), Unit.SECONDS, "60", "0..86400", symbol="u"),
    _approved("security_default_cap", msg("Cap on a security's default rate"), Unit.PERCENT, "0",
              "-999..100", symbol="SDH_sec", article="RM 35", markets=STOCK, stricter=LOWER),
    _approved("security_default_floor", msg("Lower default rate of a security"), Unit.PERCENT, "-5",
              "-999..100", symbol="SDL_sec", article="RM 29.7, 35", markets=STOCK, stricter=LOWER),
    _approved("issue_share", msg("Share of a bond issue"), Unit.PERCENT, "5", "0..100",
              article="RM 19.3", markets=STOCK, scopes=MARKET | GROUP, stricter=LOWER),
    _approved("short_sale_ban", msg("Short sales are banned"), Unit.FLAG, False,
              article="RM 39", markets=FX, scopes=MARKET | INSTRUMENT, stricter=HIGHER),
    _approved("opening_deals_skipped", msg("Opening deals skipped"), Unit.COUNT, "3", "0..1000",
              symbol="q", article="RM 38", markets=FX, scopes=MARKET | INSTRUMENT, stricter=LOWER),
    _futures("futures_corridor_width", msg("Width of a futures corridor"), Unit.NUMBER, "0.5", "0.01..10",
             symbol="F_R", stricter=LOWER),
    _futures("futures_shift_size", msg("Size of a futures shift"), Unit.NUMBER, "0.25", "0.001..10",
             symbol="FutShift"),
    _futures("futures_shifts_per_day", msg("Automatic shifts a day"), Unit.COUNT, "10", "0..1000",
             symbol="AutoShiftNumMR"),
    _futures("futures_monitored_contracts", msg("Contracts monitored"), Unit.COUNT, "2", "0..100",
             symbol="FutMonNum"),
    _futures("futures_signal_width", msg("Width of the futures signal band"), Unit.NUMBER, "0.1", "0..1",
             symbol="FutMonRange"),
    _futures("futures_signal_seconds", msg("Time before an automatic shift"), Unit.SECONDS, "300",
             "0..86400", symbol="FutMonTimeDay"),
    _futures("futures_auto_widening", msg("Automatic widening"), Unit.FLAG, True, symbol="BoundsWdn"),
    _futures("futures_negative_prices", msg("Negative prices are allowed"), Unit.FLAG, False,
             symbol="NegativePrices"),
    _futures("futures_min_price", msg("Minimum price"), Unit.PRICE, "1", "0..1000000000", symbol="minP"),

    _set("settlement_price", msg("Settlement price"), Unit.PRICE, None, "0.00000001..1000000000000",
         article="VM 23-25", markets=STOCK | DERIVATIVES),
    _set("repo_rate", msg("Repo rate"), Unit.PERCENT, None, "-999..1000",
         symbol="RepoR", article="RM 24.7", markets=STOCK, per_tenor=True),
    _set("swap_rate", msg("Swap rate"), Unit.PERCENT, None, "-999..1000",
         article="RM 40", markets=FX, per_tenor=True),
    _set("default_rate", msg("Default rate"), Unit.PERCENT, None, "-999..1000", symbol="SD",
         article="RM 2.11, 52.9", markets=SPOT, scopes=ANY - GROUP, qualifier=Qualifier.COUNTERPARTY),
    _set("series_start", msg("First day of the price series"), Unit.CODE, None,
         article="RM 17", markets=SPOT),
    _set("preliminary_rate", msg("Preliminary rate"), Unit.PERCENT, None, "0..1000",
         symbol="MR_p", article="RM 18", markets=SPOT),
    _set("bond_group", msg("Bond group"), Unit.CODE, None, article="VM 19.3, RM 14.7-12", markets=STOCK),
    _set("deal_excluded", msg("Deal excluded from the fixings"), Unit.FLAG, None,
         article="FM 14-15", markets=FX, qualifier=Qualifier.DEAL),
    _set("reading_signed_off", msg("Reading signed off"), Unit.FLAG, None,
         scopes=MARKET, qualifier=Qualifier.READING),
    _set("disclosure", msg("Quarterly disclosure"), Unit.CODE, None, article="", scopes=MARKET,
         qualifier=Qualifier.QUARTER),
)
# fmt: on

CATALOGUE: dict[str, Parameter] = {entry.name: entry for entry in _ENTRIES}


def parameter(name: str) -> Parameter:
    """The entry with a name that a person gave."""
    if name in CATALOGUE:
        return CATALOGUE[name]
    for guess in get_close_matches(name, CATALOGUE, n=1):
        raise InvalidInput(
            msg("There is no parameter “%(name)s”. Did you mean %(guess)s?", name=name, guess=guess)
        )
    raise InvalidInput(msg("There is no parameter “%(name)s”.", name=name))


def parameters_of(market: str, *families: Family) -> list[Parameter]:
    """A market's parameters in the catalogue's order, of all families unless some are named."""
    return [
        entry for entry in _ENTRIES if market in entry.markets and (not families or entry.family in families)
    ]


def defaults() -> dict[str, Value]:
    """The illustrative default of every parameter that has one."""
    return {entry.name: entry.default for entry in _ENTRIES if entry.default is not None}
