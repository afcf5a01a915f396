"""The two kinds of run. A central rate's subject is its currency; an indicative rate's is its sample."""

from typing import NotRequired, TypedDict

import pandas as pd

from audit.runs.services import RunKind
from core.editions import RunInputs
from core.errors import InvalidInput
from core.explain import Trace
from core.i18n import Message, msg
from core.numbers import Floats, Ints
from valuation.formulas.central import central_rate
from valuation.formulas.repo import RepoHistory, indicative_rates


class CentralInputs(RunInputs):
    """`central_rate` describes the frames."""

    currencies: list[str]
    short_sale_bans: list[str]
    official_rates: dict[str, float]
    deals: pd.DataFrame
    orders: pd.DataFrame
    closing_quotes_only: NotRequired[bool]
    """Whether `orders` are only those that stood at the close."""


class CentralResult(TypedDict):
    rate: float
    rule: str


class CentralResults(TypedDict):
    """By currency."""

    rates: dict[str, CentralResult]
    failures: dict[str, Message]


class EarlierRepoRates(TypedDict):
    """A `RepoHistory`, as it is stored."""

    uncapped: Floats
    rates: Floats


class RepoInputs(RunInputs):
    """The arguments of `indicative_rates`."""

    repos: pd.DataFrame
    key_days: Ints
    base_rate: float
    history: dict[str, EarlierRepoRates]


class RepoResults(TypedDict):
    rates: pd.DataFrame


def _central_rates(inputs: CentralInputs, trace: Trace) -> CentralResults:
    rates, failures = {}, {}
    for currency in inputs["currencies"]:
        own = trace.among([currency])
        official, banned = inputs["official_rates"].get(currency), currency in inputs["short_sale_bans"]
        if inputs.get("closing_quotes_only"):
            own.parameters("closing_quotes_only")
        try:
            central = central_rate(currency, inputs["deals"], inputs["orders"], official, banned, own)
        except InvalidInput as error:
            failures[currency] = error.message
            own.verdict(msg("There were no deals, no orders and no official rate."), article="RM 39.7")
        else:
            rates[currency] = CentralResult(rate=central.rate, rule=central.rule.value)
    return {"rates": rates, "failures": failures}


def _repo_rates(inputs: RepoInputs, trace: Trace) -> RepoResults:
    history = {sample: RepoHistory(**days) for sample, days in inputs["history"].items()}
    return {
        "rates": indicative_rates(inputs["repos"], inputs["key_days"], inputs["base_rate"], history, trace)
    }


CENTRAL_RATES = RunKind("central_rates", msg("Central rates"), _central_rates)
INDICATIVE_REPO_RATES = RunKind("indicative_repo_rates", msg("Indicative repo rates"), _repo_rates)
