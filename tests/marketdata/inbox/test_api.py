"""The inbox, the readiness list and the parallel run, as a program reads them."""

from datetime import date

from core import clock
from core.access import SYSTEM
from marketdata.inbox.collecting import collect
from tests.api_client import Caller
from tests.inbox import inbox, leave

__all__ = ["inbox"]


def test_a_program_sets_the_expected_files_and_follows_them(inbox, staff, staff_client):
    with clock.travel(clock.at(date(2025, 4, 11), 17)):
        api = Caller(staff)
        api.post("inbox/expected/", 204, kind="repo_deals", count=2)
        api.post("inbox/expected/", 400, kind="nothing", count=1)
        assert api.rows("inbox/expected/") == [{"kind": "repo-deals", "files": 2, "since": "2025-04-11"}]
        staff_client.post("/work/inbox/expected/", {"prices": 1, "repo-deals": 0})
        assert [each["kind"] for each in api.rows("inbox/expected/")] == ["prices"]

        leave(inbox, "present-figures/day.csv", "date,instrument,price\n2025-04-11,ALFA,5")
        list(collect(SYSTEM))
        assert [(each["name"], each["outcome"]) for each in api.rows("inbox/")] == [("day.csv", "imported")]
        assert "day.csv" in staff_client.get("/work/inbox/").text
        assert [(each["theirs"], each["ours"], each["verdict"]) for each in api.rows("parallel-run/")] == [
            ("5", None, "absent")
        ]
        assert [(each["absent"], each["share"]) for each in api.rows("parallel-run/days/")] == [(1, "0")]
        steps = [(each["part"], each["name"]) for each in api.rows("readiness/") if each["is_next"]]
        assert steps == [("people", "accounts"), ("stock", "instruments")]
