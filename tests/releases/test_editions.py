"""A formula changes under a new edition, and the release's runs stay what they were."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from audit.runs.kinds import RUN_KINDS
from audit.runs.models import Run
from audit.runs.services import compute, explain, load_inputs, load_results, replay, store
from core import editions
from core.access import COMMAND_LINE
from core.i18n import msg
from riskparams.catalogue import CATALOGUE
from riskparams.register.queries import snapshot, unadopted
from tests import releases
from tests.releases.answers import SUBJECTS, answer, auditor, lost

pytestmark = [pytest.mark.usefixtures("upgraded"), releases.first_only]


def scaled(value, factor):
    """Every number among a run's results, times `factor`."""
    if isinstance(value, dict):
        return {key: scaled(item, factor) for key, item in value.items()}
    if isinstance(value, pd.DataFrame):
        numbers = {name: value[name] * factor for name in value.select_dtypes(float)}
        return value.assign(**numbers) if numbers else value.head(len(value) // factor)
    return value * factor if isinstance(value, float | Decimal | np.ndarray) else value


def change_every_formula(monkeypatch, factor_for):
    for kind in RUN_KINDS.values():

        def calculate(inputs, trace, before=kind.calculate):
            return scaled(before(inputs, trace), factor_for(inputs))

        monkeypatch.setitem(vars(kind), "calculate", calculate)


@pytest.fixture
def doubling(monkeypatch):
    """A new edition, in which every kind of run doubles its results."""
    monkeypatch.setattr(editions, "CHANGES", list(editions.CHANGES))
    change = editions.Change(editions.newest() + 1, tuple(RUN_KINDS), msg("Everything is doubled."))
    change_every_formula(monkeypatch, lambda inputs: 2 if change.applies(inputs.get("edition")) else 1)
    return change


def last_runs():
    return {run.kind: run for run in Run.objects.order_by("pk")}


def test_under_a_new_edition_every_kind_of_run_replays_and_explains_as_published(release, doubling):
    assert set(last_runs()) == set(SUBJECTS)
    assert [str(run) for run in last_runs().values() if not replay(run).matches] == []
    explanations, client = releases.stored(release, "answers")["explanations"], auditor()
    assert [each for at, old in explanations.items() for each in lost(old, answer(client, at), at)][:20] == []
    page = client.get(f"/work/runs/{last_runs()['daily.stock'].pk}/why/ANTARES/").text
    assert "Everything is doubled." in page


def test_a_new_run_takes_the_newest_edition_and_records_it(doubling):
    old = last_runs()["central_rates"]
    inputs = {name: part for name, part in load_inputs(old).items() if name != "edition"}
    new = store(COMMAND_LINE, compute(RUN_KINDS[old.kind], inputs), market=old.market, as_of=old.as_of)
    assert load_results(new)["rates"]["USD"]["rate"] == 2 * load_results(old)["rates"]["USD"]["rate"]
    assert replay(new).identical
    editions_of = {run: auditor().get(f"/api/v1/runs/{run.pk}/").json()["edition"] for run in (old, new)}
    assert editions_of[old] < editions_of[new] == doubling.edition


def test_a_formula_changed_without_an_edition_explains_nothing_in_place_of_other_numbers(
    release, monkeypatch
):
    change_every_formula(monkeypatch, lambda inputs: 2)
    explanations, client = releases.stored(release, "answers")["explanations"], auditor()
    one_of_each_run = {old["run"]: address for address, old in explanations.items()}
    assert {client.get(address).status_code for address in one_of_each_run.values()} == {409}
    address = f"/work/runs/{last_runs()['daily.stock'].pk}/why/ANTARES/"
    page = client.get(address).text
    assert "does not give its stored results" in page
    assert 'class="steps"' not in page
    assert client.get(f"{address}?format=csv").status_code == 409


def test_a_calculation_narrowed_to_one_subject_agrees_with_the_whole_run():
    for kind, table in (("daily.stock", "figures"), ("settlement_prices", "prices")):
        run = last_runs()[kind]
        codes = load_results(run)[table]["instrument"][::3]
        assert [code for code in codes if not explain(run, code).entries] == []


def test_no_parameter_added_since_the_release_waits_for_a_decision(release):
    """The release's Committee adopted every default that it knew."""
    today = last_runs()["daily.stock"].applies_on
    markets = {market for each in CATALOGUE.values() for market in each.markets}
    assert [each.name for market in markets for each in unadopted(snapshot(market, today))] == []
