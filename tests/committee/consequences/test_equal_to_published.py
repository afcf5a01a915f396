"""What members are shown is what is then published: every row of every table, in all three markets."""

import random
from datetime import timedelta
from decimal import Decimal
from functools import partial

import pytest

from audit.runs.figures import compare
from committee.bond_groups.kinds import BOND_GROUPS
from committee.consequences import services
from committee.prices.services import propose_prices
from committee.proposals.drafting import ItemDraft, draft
from committee.values.kinds import DEFAULT_RATE, FUNDAMENTAL, FUTURES_PRICE, REPO_RATE, SINGLE, SWAP_RATE
from committee.values.services import propose_values
from core import clock
from core.access import SYSTEM
from riskparams.daily.queries import (
    bounds_in_force,
    day_runs,
    default_rates,
    figures_in_force,
    terms_in_force,
)
from riskparams.daily.services import run_days
from riskparams.daily.storing import TABLES
from riskparams.formulas.shifts.moves import Corridor, Side
from riskparams.register.keys import Key
from riskparams.shifts.services import shift_by_hand
from tests.api_client import Caller
from tests.bond_groups import issued
from tests.files import ingest
from tests.fx_market import fx_market
from tests.guarded_market import publish_held
from tests.history import listed, priced, wandering
from tests.register import adopt
from tests.stock_market import MINIMUMS
from tests.support import pass_proposal
from tests.trading import MONDAY, TUESDAY, deal, reference

IN_FORCE = {
    "figures": figures_in_force,
    "terms": terms_in_force,
    "bounds": bounds_in_force,
    "default_rates": default_rates,
}


@pytest.fixture
def markets(db):
    """Monday's figures of three markets, in force on Tuesday, with one shift."""
    with clock.travel(clock.at(TUESDAY, 11)):
        fx_market()
        reference("mci", 4000)
        adopt("stock", **MINIMUMS)
        adopt("derivatives", min_margin_rate=10, min_concentration_rate=16)
        for seed, code in enumerate(("ALFA", "BETA", "MIRA")):
            priced(listed(code, t_plus=code != "MIRA"), wandering(40, seed, 0.02), TUESDAY)
        for code, group, coupon in (("B1", "G", 12), ("B2", "G", 12), ("B3", "H", 15)):
            issued(code, "ISSUER", "A", group, coupon=coupon)
            listed(code)
        for code in ("B1", "B3"):
            deal(code, 100)
        deal("ALFA", 101)
        contracts = "USD-9,USD,2025-09-15,1,1,1\nALFA-9,ALFA,2025-09-15,1,0.01,0.01"
        ingest("futures", f"instrument,underlying,last_trading_day,lot,tick,tick_value\n{contracts}")
        run_days(SYSTEM, MONDAY)
        publish_held()
        shift_by_hand(SYSTEM, TUESDAY, Corridor("ALFA", "price", "KZT"), Side.HIGH, reason="News", seen=0)
        yield


def proposals(staff, pick):
    """One of each kind, with values drawn by `pick`."""
    day = clock.today()

    def typed(kind, market, name, value, last_day=None, **subject):
        values = {Key(name, market, **subject): str(value)}
        return propose_values(
            staff, kind, market, values, effective_from=day, reason="Why", last_day=last_day
        )

    share, ends = pick.choice(["ALFA", "BETA"]), day + timedelta(pick.randint(1, 3))
    price = {share: Decimal(pick.randint(85, 115)), "B2": Decimal(pick.randint(95, 99))}
    moved = [ItemDraft(Key("bond_group", "stock", instrument="B2"), proposed="H", reason="Why")]
    return [
        partial(typed, FUNDAMENTAL, "stock", "weight_up", pick.randint(20, 60) / 100),
        partial(propose_prices, staff, price, method="Quotes", grounds="Why", first_day=day, last_day=ends),
        partial(typed, SINGLE, "stock", "min_margin_rate", pick.randint(25, 60), ends, instrument="ALFA"),
        partial(typed, SINGLE, "stock", "min_margin_rate", pick.randint(11, 30), group="G"),
        partial(typed, SINGLE, "fx", "min_margin_rate", pick.randint(5, 12), instrument="EUR"),
        partial(typed, REPO_RATE, "stock", "repo_rate", pick.randint(3, 9), instrument=share, tenor=7),
        partial(typed, DEFAULT_RATE, "stock", "default_rate", pick.randint(20, 30)),
        partial(typed, SWAP_RATE, "fx", "swap_rate", pick.randint(11, 14), instrument="USD"),
        partial(typed, FUTURES_PRICE, "derivatives", "settlement_price", pick.randint(490, 505), ends,
                instrument="USD-9"),
        partial(draft, staff, BOND_GROUPS, title="Groups", market="stock", effective_from=day, items=moved),
    ]  # fmt: skip


@pytest.mark.parametrize("seed", [1, 2])
def test_the_consequences_equal_what_is_then_published(markets, staff, seed, monkeypatch):
    """The second seed decides in the evening, when two days are in force and one follows from the other."""
    pick, api = random.Random(seed), Caller(staff)
    trials, rows_of = [], services.consequences_of
    monkeypatch.setattr(services, "consequences_of", lambda trial: trials.append(trial) or rows_of(trial))
    with clock.travel(clock.at(TUESDAY, 12 if seed == 1 else 20)):
        if seed == 2:
            run_days(SYSTEM, TUESDAY)
            publish_held()
        makers = proposals(staff, pick)
        for make in pick.sample(makers[2:], len(makers) - 2) if seed == 1 else makers[:2]:
            proposal = make()
            trials.clear()
            shown = api.rows(f"proposals/{proposal.pk}/consequences/")
            before = published_rates()
            pass_proposal(proposal)
            publish_held()

            assert any(trial.changes(*TABLES) for trial in trials), proposal
            for trial in trials:
                runs = day_runs(trial.run.market, published=True)
                published = {name: TABLES[name].read(rows(runs)) for name, rows in IN_FORCE.items()}
                foreseen = {name: frame.to_dict("list") for name, frame in trial.after.items()}
                assert compare(foreseen, published) == [], proposal
            after = published_rates()
            for row in (row for row in shown if row["instrument"] in before):
                code = row["instrument"]
                assert [Decimal(row[f"charged_{side}"]) for side in ("now", "after")] == [
                    before[code],
                    after[code],
                ]


def published_rates():
    return {row.instrument.code: row.margin_rate for row in figures_in_force(day_runs(published=True))}
