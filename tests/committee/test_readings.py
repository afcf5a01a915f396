import re
from pathlib import Path

import pytest

from committee.readings.queries import standings
from committee.readings.services import propose_sign_off
from core import clock
from core.errors import InvalidInput
from riskparams.catalogue import CATALOGUE
from riskparams.catalogue.readings import READINGS
from tests.api_client import Caller
from tests.register import DECISION, put
from tests.support import pass_proposal


def sign_off(actor, market="fx", **more):
    return propose_sign_off(actor, market, effective_from=clock.today(), reason="Read and accepted", **more)


def test_the_product_and_the_manual_list_the_same_readings():
    page = (Path(__file__).parents[2] / "docs" / "readings.md").read_text("utf-8")
    rows = {int(row[1]): row for row in re.finditer(r"^\| (\d+) \| (.*?) \|.*", page, re.MULTILINE)}
    assert {number: row[2] for number, row in rows.items()} == {
        n: each.article for n, each in READINGS.items()
    }
    for number, reading in READINGS.items():
        if reading.parameter:
            assert f"`{reading.parameter}`" in rows[number][0]
            assert CATALOGUE[reading.parameter].markets == reading.markets


def test_a_decision_records_the_sign_off_of_the_readings_that_are_not_reversed(staff, staff_client):
    put("subtract_credit_premium", "fx", True)
    address = "/work/proposals/new/readings/?market=fx"
    assert f"Reversed by {DECISION}" in staff_client.get(address).text
    form = {"readings": ["11", "12"], "effective_from": clock.today(), "reason": "Accepted"}
    assert "at least one" in staff_client.post(address, form | {"readings": []}).text
    assert "the best of the whole day" in staff_client.post(address, form, follow=True).text
    assert not any(each.signed_off_by for each in standings("fx", clock.today()))

    proposal = sign_off(staff)
    pass_proposal(proposal)
    number = proposal.decision.number
    rows = {row["number"]: row for row in Caller(staff).rows("readings/", market="fx")}
    assert (rows[12]["signed_off_by"], rows[13]["signed_off_by"]) == (number, None)
    assert rows[13]["reversed_by"] == DECISION
    assert "has decided on every reading" in staff_client.get(address).text
    assert all(each.is_open for each in standings("stock", clock.today()))


@pytest.mark.parametrize(("number", "fault"), [(9, "no reading “9”"), (13, "has reversed reading 13")])
def test_a_reading_of_another_market_or_a_reversed_one_cannot_be_signed_off(staff, number, fault):
    put("subtract_credit_premium", "fx", True)
    with pytest.raises(InvalidInput, match=fault):
        sign_off(staff, readings=[number])
