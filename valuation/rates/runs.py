"""The two kinds of run. A central rate's subject is its currency; an indicative rate's is its sample."""

from audit.runs.services import Bundle, RunKind
from core.errors import InvalidInput
from core.explain import Trace
from core.i18n import msg
from valuation.formulas.central import central_rate
from valuation.formulas.repo import RepoHistory, indicative_rates


def _central_rates(inputs: Bundle, trace: Trace) -> Bundle:
    rates, failures = {}, {}
    for currency in inputs["currencies"]:
        own = trace.among([currency])
        official, banned = inputs["official_rates"].get(currency), currency in inputs["short_sale_bans"]
        try:
            central = central_rate(currency, inputs["deals"], inputs["orders"], official, banned, own)
        except InvalidInput as error:
            failures[currency] = error.message
            own.verdict(msg("There were no deals, no orders and no official rate."), article="RM 39.7")
        else:
            rates[currency] = {"rate": central.rate, "rule": central.rule.value}
    return {"rates": rates, "failures": failures}


def _repo_rates(inputs: Bundle, trace: Trace) -> Bundle:
    history = {sample: RepoHistory(**days) for sample, days in inputs["history"].items()}
    return {
        "rates": indicative_rates(inputs["repos"], inputs["key_days"], inputs["base_rate"], history, trace)
    }


CENTRAL_RATES = RunKind("central_rates", msg("Central rates"), _central_rates)
INDICATIVE_REPO_RATES = RunKind("indicative_repo_rates", msg("Indicative repo rates"), _repo_rates)
