from datetime import date
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from audit.runs.services import replay
from committee.decisions.services import publish
from committee.disclosures.jobs import start_due_disclosures
from committee.disclosures.queries import proposals
from committee.proposals.drafting import ItemDraft, draft
from committee.proposals.editing import Override, override
from committee.values.kinds import SINGLE
from committee.values.services import propose_parameters
from core import clock
from core.errors import InvalidInput
from riskparams.formulas.disclosure import largest_rise
from riskparams.register.keys import Key
from tests.history import listed, priced
from tests.public.test_why import text
from tests.stock_market import LAST_PRICED, market, unadopted_market
from tests.support import approve, pass_proposal, seat_committee
from tests.trading import MONDAY, TUESDAY
from tests.witnessing import published, witness

__all__ = ["market", "unadopted_market"]


@given(arrays(float, (24, 2), elements=st.sampled_from([5.0, 6.0, 9.0, 30.0, np.nan])), st.integers(0, 23))
def test_the_largest_rise_is_the_largest_of_all_pairs_of_days(rates, first):
    days = np.datetime64("2025-01-01") + np.arange(24)
    inputs = {
        "margin_rates": rates,
        "volatility": rates / 3,
        "days": days,
        "codes": ["A", "B"],
        "first_day": days[first].item(),
    }
    for within in (1, 20):
        rises = [
            rates[end, at] - rates[start, at]
            for at in (0, 1)
            for end in range(first, 24)
            for start in range(max(end - within, 0), end)
        ]
        found = largest_rise(inputs, within)
        assert (found["points"] if found else 0) == max([each for each in rises if each > 0], default=0)
        assert not found or found["volatility_after"] == found["rate_after"] / 3


def test_the_page_quotes_the_parameters_in_force_and_dates_their_changes(client, staff, market):
    step = {Key("margin_step", "stock"): "0.5"}
    notice = pass_proposal(
        propose_parameters(staff, "stock", step, effective_from=TUESDAY, reason="confidential")
    )
    page = text(client, "/method/")
    assert "with a confidence of 99%" in page
    assert "a step of 0.5%" in page
    assert "2025-06-17 Whole market Step of the margin rate" in page
    assert str(notice) in page
    assert "a step of 1%" in text(client, f"/method/?date={MONDAY}")
    assert "with a confidence of —" in text(client, "/method/?market=fx")  # nothing is adopted there


def test_a_disclosure_is_drafted_after_the_quarter_and_public_once_approved(client, staff, market):
    """BETA stands still, and then falls 16.5% on Tuesday. Its EWMA goes from 0 to 16.5% × √0.06."""
    priced(listed("BETA"), [1000] * 136 + [835] * 4, LAST_PRICED)
    item = ItemDraft(
        Key("min_margin_rate", "stock", instrument="ALFA"),
        Decimal(10),
        Decimal(12),
        "confidential",
        last_day=date(2025, 6, 26),
    )
    pass_proposal(
        draft(staff, SINGLE, title="confidential", market="stock", effective_from=TUESDAY, items=[item])
    )
    published(MONDAY, TUESDAY)
    with clock.travel(clock.at(date(2025, 7, 8), 8)):
        for _ in range(2):
            start_due_disclosures(clock.now())
        proposal = proposals().get()
        with pytest.raises(InvalidInput, match="cannot be edited"):
            override(staff, proposal, [Override(proposal.items.get().pk, "another", "A reason")])
        client.force_login(staff)
        assert "10% → 17%" in text(client, proposal.get_absolute_url())
        client.logout()

        approve(proposal)
        assert "has not approved a disclosure" in text(client, "/method/")
        assert client.get("/api/v1/public/disclosures/").json()["count"] == 0
        publish(seat_committee().secretary, proposal)
        page, (found,) = text(client, "/method/"), client.get("/api/v1/public/disclosures/").json()["results"]
        assert witness(everything=True)

    assert (found["quarter"], found["first_day"], found["last_day"]) == (
        "2025-Q2",
        "2025-04-01",
        "2025-06-30",
    )
    assert "In one trading day: 10% → 17% Volatility by EWMA: 0.00% → 4.04%" in page.replace(" :", ":")
    tested = found["backtest"]
    assert (tested["long_breaches"], tested["short_breaches"]) == (2, 0)  # the two days before the fall
    assert float(tested["long_coverage"]) == pytest.approx(100 - 200 / tested["days"])
    assert {name: float(value) for name, value in found["overrides"].items()} == {
        "count": 1,
        "median_size": 20,
        "largest_size": 20,
        "median_days": 10,
        "largest_days": 10,
    }
    assert "confidential" not in page
    assert replay(proposal.run).identical


def test_a_notice_opens_on_what_changed_the_largest_move_first(client, staff, market):
    values = {"margin_step": "1", "corridor_ratio": "2.2", "shift_size": "0.5", "monitoring": "no"}
    keys = {Key(name, "stock"): value for name, value in values.items()}
    address = pass_proposal(
        propose_parameters(staff, "stock", keys, effective_from=TUESDAY, reason="A reason")
    ).get_absolute_url()
    page = text(client, address)
    assert "Values decided: 4. Of them, changed: 3." in page
    assert page.index("Size of a shift") < page.index("Price corridor ratio") < page.index("Monitoring")
    assert "Step of the margin rate" not in page
    assert "Step of the margin rate" in text(client, f"{address}?all=yes")
    assert "margin_step" in client.get(f"{address}?format=csv").text
