from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

import pandas as pd
import pytest

from audit.runs.comparison import without_additions
from audit.runs.kinds import RUN_KINDS
from core import editions
from core.errors import Refused
from core.i18n import msg
from riskparams.catalogue import CATALOGUE
from riskparams.register import snapshot as snapshots


@pytest.fixture
def change(monkeypatch):
    monkeypatch.setattr(editions, "CHANGES", [])
    new_inputs = {
        "rule.ceiling": 1.0,
        "histories.*.gaps": lambda inputs: [0] * len(inputs["securities"]),
        "securities.renamed": False,
        "state.jumps": 0,
    }
    return editions.Change(2, ("daily.stock",), msg("Rates have a ceiling."), new_inputs)


def stored_inputs():
    securities = pd.DataFrame({"price": [5.0, 7.0]})
    return {"rule": {"step": 0.01}, "histories": [{}, {}], "securities": securities, "state": None}


def test_an_old_run_gets_the_inputs_that_a_later_edition_added(change):
    @dataclass
    class Rule:
        step: float
        ceiling: float

    inputs = editions.restored(stored_inputs(), "daily.stock", 1)
    assert Rule(**inputs["rule"]) == Rule(0.01, 1.0)
    assert inputs["histories"] == [{"gaps": [0, 0]}] * 2
    assert inputs["securities"]["renamed"].tolist() == [False, False]
    assert inputs["state"] is None
    assert not change.applies(inputs["edition"])


@pytest.mark.parametrize(("kind", "edition"), [("daily.stock", 2), ("review", 1)])
def test_other_runs_get_nothing(change, kind, edition):
    assert editions.restored(stored_inputs(), kind, edition)["rule"] == {"step": 0.01}


def test_a_run_of_a_later_release_is_refused(change):
    with pytest.raises(Refused, match="edition 3, which needs a later release"):
        editions.restored({}, "review", 3)


def test_tables_and_columns_that_an_edition_adds_are_left_out_of_an_old_runs_replay():
    stored = {"figures": pd.DataFrame({"price": [5.0]})}
    kept = without_additions({"figures": stored["figures"].assign(rise=1), "news": []}, stored)
    assert list(kept) == ["figures"]
    assert kept["figures"].equals(stored["figures"])


def test_every_change_names_real_kinds_of_run_and_leaves_no_edition_out():
    assert {kind for each in editions.CHANGES for kind in each.kinds} <= set(RUN_KINDS)
    assert {each.edition for each in editions.CHANGES} == set(range(2, editions.newest() + 1))


def test_a_working_default_applies_without_a_decision(monkeypatch):
    illustrative = CATALOGUE["confidence"]
    added = replace(illustrative, name="added", default=Decimal(7), working=True)
    monkeypatch.setattr(snapshots, "CATALOGUE", {"confidence": illustrative, "added": added})
    values = snapshots.Snapshot("stock", date(2025, 6, 2))
    assert (values.value("added"), values.value("confidence")) == (7, 99)
    assert values.unadopted == {"confidence"}
