"""Whole jobs done through the API alone."""

from datetime import date

from audit.trail.verification import verify
from committee.proposals.models import Proposal
from core import clock
from marketdata.formulas.calendar import TradingCalendar
from tests.accounts import make_account
from tests.api_client import Caller
from tests.fx_market import fixing_deals
from tests.guarded_market import second_person
from tests.history import AS_OF, zigzag
from tests.stock_market import MINIMUMS, market, unadopted_market  # noqa: F401
from tests.support import adopt, pass_proposal


def test_prices_become_a_published_rate_through_an_override_and_a_vote(api, secretary, public):
    clerk, voters = Caller(secretary), []
    for name in ("member", "chair"):  # after the chair, a seat would wait for a second person
        user = make_account(name)
        clerk.post(
            "seats/", 201, committee="market_risk", user=name, is_chair=name == "chair", reason="Elected."
        )
        voters.append(Caller(user))
    member, chair = voters

    # Every day's deviation is 4%, so the calculated rate is 2.326 * 4% = 9.3%, rounded up to 10%.
    days = TradingCalendar.kazakhstan().last_days(AS_OF, 60).tolist()
    rows = [f"{day},ALFA,{price},104,100,500" for day, price in zip(days, zigzag(4), strict=True)]
    api.load("instruments", "instrument,kind,currency,t_plus\nALFA,share,KZT,yes")
    done = api.load("prices", "\n".join(["date,instrument,price,high,low,quantity", *rows]))
    assert (done["state"], done["new"]) == ("done", 60)

    job = api.post("proposals/new/review/", 202, market="stock", as_of=str(AS_OF))
    proposal = api.get(api.get(f"jobs/{job['id']}/")["result"])
    address, first = f"proposals/{proposal['id']}/", proposal["revision"]["hash"]
    (item,) = api.rows(f"{address}items/", instrument="ALFA", parameter="min_margin_rate")
    assert (item["in_force"], item["calculated"]) == (None, "10")
    why = api.get(f"runs/{proposal['run']}/why/{item['explains']}/")
    assert {"value": "99", "parameter": "confidence"}.items() <= next(
        each for each in why["parameters"] if each["parameter"] == "confidence"
    ).items()
    assert any(
        line["value"] == "10" and line["in_percent"]
        for chapter in why["chapters"]
        for line in chapter["lines"]
    )

    change = [{"item": item["id"], "value": "12.5", "reason": "The order book is thin."}]
    assert (
        "Items to override: 1" in member.post(f"{address}overrides/preview/", overrides=change)["effects"][0]
    )
    seen = api.post(f"{address}overrides/", 201, seen=first, overrides=change)["hash"]
    assert member.post(f"{address}overrides/", 409, seen=first, overrides=change)["code"] == "stale"
    member.post(f"{address}comments/", 201, text="Agreed.", item=item["id"])

    clerk.post(f"{address}open/", seen=seen)
    assert [each["id"] for each in member.rows("proposals/awaiting/")] == [proposal["id"]]
    assert member.post(f"{address}votes/", 409, seen=first, choice="for")["code"] == "stale"
    api.post(f"{address}votes/", 403, seen=seen, choice="for")
    chair.post(f"{address}votes/", 201, seen=seen, choice="for")
    assert "no quorum" in chair.post(f"{address}close/", 409, seen=seen)["detail"]
    member.post(f"{address}votes/", 201, seen=seen, choice="for")
    number = chair.post(f"{address}close/", 201, seen=seen)["number"]
    assert public.rows("public/parameters/") == public.rows("public/notices/") == []
    assert clerk.post(f"{address}publish/")["state"] == "published"
    clerk.post(f"{address}publish/", 409)

    # The concentration rate follows the override: 12.5% * sqrt(5 / 2) = 19.8%, rounded up.
    published = public.rows("public/parameters/", instrument="ALFA", market="stock")
    assert {row["parameter"]: (row["value"], row["decision"]) for row in published} == {
        "min_margin_rate": ("12.5", number),
        "min_concentration_rate": ("20", number),
        "concentration_limit": ("120", number),  # 500 a day on 60 days of the 250
    }
    assert "thin" not in str(public.rows(f"public/notices/{number}/values/"))
    assert api.post(f"runs/{proposal['run']}/replay/", 202)["state"] == "done"
    assert [each["actor"] for each in api.rows("events/", kind="vote.cast")] == ["member", "chair"]
    assert verify().ok


def test_a_file_is_mapped_previewed_confirmed_and_undone(api):
    api.post("instruments/", 201, code="ALFA", kind="share")
    entry = api.upload("imports/", "date,instrument,wert\n2025-06-13,ALFA,10.5", kind="prices")
    address = f"imports/{entry['id']}/"
    assert (entry["state"], entry["report"]["missing"]) == ("invalid", ["price"])
    entry = api.post(f"{address}check/", 202, mapping={"price": "wert"})
    assert (entry["state"], entry["new"], api.rows("price-history/")) == ("ready", 1, [])
    assert api.post(f"{address}confirm/", 409, fingerprint="other")["code"] == "stale"
    api.post(f"{address}confirm/", 202, fingerprint=entry["fingerprint"])
    assert [(row["date"], row["price"]) for row in api.rows("price-history/", instrument="ALFA")] == [
        ("2025-06-13", "10.5")
    ]
    api.post(f"{address}undo/", reason="The wrong day.")
    assert api.rows("price-history/") == []


def test_a_draft_is_edited_in_bulk_withdrawn_and_drafted_again(api, review):
    address = f"proposals/{review.pk}/"

    def margins(where=address):
        return {
            row["id"]: (row["proposed"], row["edit"])
            for row in api.rows(f"{where}items/", parameter="min_margin_rate")
        }

    def edit(step, **body):
        return api.post(f"{address}{step}/", 201, seen=api.seen(review.pk), reason="Stress.", **body)

    calculated = margins()
    first, second, third = calculated
    edit("overrides/bulk", items=[first, second], operation="set", value="30")
    edit("take-out", items=[third])
    edit("restore", items=[second])
    assert margins() == {
        first: ("30", "override"),
        second: calculated[second],
        third: (calculated[third][0], "taken_out"),
    }
    sheet = "parameter,instrument,proposed\nconcentration_limit,S00000,7"
    api.upload(f"{address}overrides/sheet/", sheet, 201, seen=api.seen(review.pk), reason="Thin.")
    assert api.patch(address, seen=api.seen(review.pk), title="June")["revision"]["number"] == 6
    api.post(f"{address}withdraw/", reason="Too early.")
    copy = api.post(f"{address}redraft/", 201)
    assert (copy["title"], copy["copied_from"], copy["state"]) == ("June", review.pk, "draft")


def test_typed_values_are_drafted_and_a_participants_are_never_public(api, public, market):  # noqa: F811
    terms = {"market": "stock", "effective_from": str(clock.today()), "reason": "A weak balance sheet."}
    value = {"parameter": "min_margin_rate", "instrument": "ALFA", "participant": "BANK", "value": 15}
    api.post("proposals/new/values/", 400, kind="value", values=[value], **terms)
    api.post("proposals/new/values/", 400, kind="participant", values=[value, value], **terms)
    drafted = api.post("proposals/new/values/", 201, kind="participant", values=[value], **terms)
    number = pass_proposal(Proposal.objects.get(pk=drafted["id"])).decision.number
    assert [row["value"] for row in api.rows("register/", participant="BANK")] == ["15"]
    assert public.rows("public/parameters/", instrument="ALFA") == public.rows("public/notices/") == []
    assert (
        public.rows(
            "public/parameters/history/", parameter="min_margin_rate", instrument="ALFA", participant="BANK"
        )
        == []
    )
    public.get(f"public/notices/{number}/values/", 404)


def test_the_end_of_day_is_public_only_once_it_rests_on_adopted_values(api, public, unadopted_market):  # noqa: F811
    def run():
        api.post("daily/", 202, first="2025-06-16")
        return api.get(f"daily/{api.rows('daily/')[0]['id']}/")

    blocked = run()
    assert blocked["state"] == "blocked"
    assert [row["price"] for row in api.rows("prices/")] == ["1000.00"]
    assert public.rows("public/daily/") == public.rows("public/prices/") == []
    api.post(f"daily/{blocked['id']}/publish/", 409, reason="In a hurry.")
    adopt("stock", **MINIMUMS)
    assert run()["state"] == "published"
    (figures,) = public.rows("public/daily/")
    assert (figures["date"], figures["applies_on"], figures["margin_rate"]) == (
        "2025-06-16",
        "2025-06-17",
        "10",
    )
    api.post("prices/balancing/ALFA/adjustments/", amount="-25", reason="A dividend.", seen="1000.00")
    second_person()
    assert [row["price"] for row in public.rows("public/prices/balancing/")] == ["975.00"]


def test_a_bond_gets_its_terms_a_price_and_a_group(api):
    api.post("instruments/", 201, code="BOND", kind="bond", issuer="ACME")
    terms = {"face_value": 1000, "issue_date": "2025-01-15", "maturity": "2027-01-15", "day_count": "30/360"}
    api.post(
        "bonds/BOND/terms/", **terms, coupon_type="fixed", coupon=10, frequency=1, version=0, reason="Listed."
    )
    # A year before maturity, 110 is left to pay: at a yield of 25% that is worth 88.
    assert api.get("bonds/BOND/quote/", settlement="2026-01-15", yield_rate=25)["clean_price"] == "88.0000"
    with clock.travel(clock.at(date(2025, 6, 17), 9)):
        before = api.get("groups/editor/")["version"]
        draft = api.post("groups/editor/move/", bonds=["BOND"], group="ACME", seen=before)
        assert draft["moves"] == {"BOND": "ACME"}
        api.post("groups/editor/undo/", 409, seen=before)
        made = api.post(
            "groups/editor/submit/", 201, effective_from="2025-06-18", reason="New.", seen=draft["version"]
        )
    assert [row["proposed"] for row in api.rows(f"proposals/{made['id']}/items/")] == ["ACME"]


def test_a_what_if_becomes_a_proposal(api, review):
    study = api.get(api.post("what-if/", 202, market="stock", values={"confidence": "99.9"})["result"])
    results = api.rows(f"studies/{study['id']}/results/")
    assert len(results) == 3
    assert all(float(row["new_minimum"]) > float(row["today_minimum"]) for row in results)
    drafted = api.post(f"studies/{study['id']}/propose/", 201)
    assert [
        row["proposed"] for row in api.rows(f"proposals/{drafted['id']}/items/", parameter="confidence")
    ] == ["99.9"]


def test_staff_keep_market_data_by_hand(api):
    api.load("instruments", "instrument,kind,currency\nALFA,share,KZT\nPOOL,repo_basket,KZT")
    api.post("baskets/changes/", 204, basket="POOL", code="ALFA", effective_from="2025-06-16")
    assert [row["instrument"] for row in api.rows("baskets/", basket="POOL")] == ["ALFA"]
    api.post("instruments/ALFA/splits/", 204, day="2025-06-16", ratio=10)
    assert [row["ratio"] for row in api.rows("splits/")] == ["10"]
    api.post("instruments/ALFA/splits/remove/", 204, day="2025-06-16", reason="Not this share.")
    assert api.rows("splits/") == []
    api.post("calendar/amend/", 204, day="2025-01-06", trading=False, reason="Mourning.")
    assert api.rows("calendar/2025/")[5] == {
        "date": "2025-01-06",
        "trading": False,
        "amended": True,
        "reason": "Mourning.",
    }
    waiting = api.upload("imports/", "date,instrument,price\n2025-06-13,ALFA,10", kind="prices")
    assert api.post(f"imports/{waiting['id']}/discard/")["state"] == "discarded"


def test_an_exclusion_and_opening_values_are_drafted(api):
    with clock.travel(clock.at(date(2025, 6, 17), 9)):
        fixing_deals()
        exclusion = api.post(
            "proposals/new/exclusion/", 201, date="2025-06-16", numbers="2", reason="Off the market."
        )
        file = "parameter,value,effective_from\nconfidence,99.5,2024-01-01"
        opening = api.upload("proposals/new/opening/", file, 201, market="stock", reason="The old register.")
    assert exclusion["committee"] == "indices"
    assert [
        (row["proposed"], row["effective_from"]) for row in api.rows(f"proposals/{opening['id']}/items/")
    ] == [("99.5", "2024-01-01")]
