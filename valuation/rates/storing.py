"""Central and indicative repo rates as rows."""

from audit.runs.tables import Columns, ResultTable, columns_from
from core.display import native
from core.i18n import msg
from core.numbers import percent, to_decimal
from marketdata.instruments.queries import ids_by_code
from valuation.rates.models import CentralRate, IndicativeRepoRate
from valuation.rates.runs import CENTRAL_RATES, INDICATIVE_REPO_RATES, CentralResults, RepoResults


def _central_rates(results: CentralResults) -> Columns:
    rates = [(code, to_decimal(each["rate"]), each["rule"], None) for code, each in results["rates"].items()]
    failures = [(code, None, "", reason.to_json()) for code, reason in results["failures"].items()]
    names = ("instrument", "rate", "rule", "failure")
    return columns_from(dict(zip(names, row, strict=True)) for row in (*rates, *failures))


def _repo_rates(results: RepoResults) -> Columns:
    rates = results["rates"]
    in_percent = {
        name: rates[name].map(percent, na_action="ignore").astype(float) for name in ("uncapped", "rate")
    }
    return {str(name): list(map(native, column)) for name, column in rates.assign(**in_percent).items()}


ResultTable(
    "central_rates",
    msg("Central rates"),
    CentralRate,
    kinds=(CENTRAL_RATES.name,),
    key=("instrument",),
    figures={"rate": msg("Central rate")},
    columns=_central_rates,
    ids=ids_by_code,
)
ResultTable(
    "repo_rates",
    msg("Indicative repo rates"),
    IndicativeRepoRate,
    kinds=(INDICATIVE_REPO_RATES.name,),
    key=("sample", "tenor"),
    figures={"rate": msg("Indicative repo rate")},
    columns=_repo_rates,
)
