from datetime import timedelta

import pytest
from django.urls import reverse

from audit.runs.services import replay
from audit.trail.verification import verify
from committee.decisions.queries import entries_of
from core import clock
from core.access import SYSTEM
from core.errors import Forbidden, InvalidInput
from marketdata.importing.undoing import undo
from marketdata.instruments.models import Instrument
from marketdata.instruments.renaming import rename_security
from marketdata.instruments.services import add_instrument
from marketdata.reading import UnreadableFile
from riskparams.daily.participants import own_figures
from riskparams.daily.queries import day_runs
from riskparams.formulas.shifts.moves import Corridor, Side
from riskparams.register.queries import in_force, snapshot
from riskparams.shifts.services import shift_by_hand
from tests.api_client import Caller
from tests.committee.steps import drafted, entered
from tests.files import ingest
from tests.history import listed
from tests.register import put
from tests.stock_market import figures, run
from tests.support import pass_proposal
from tests.trading import MONDAY, TUESDAY, bond, instrument


def rename(old="ALFA", new="OMEGA", actor=SYSTEM):
    with clock.travel(clock.now() + timedelta(seconds=1)):
        return rename_security(actor, old, new_code=new, reason="The issuer changed its name.")


def minimums(day=TUESDAY):
    rows = in_force(day).filter(parameter="min_margin_rate", participant="").exclude(instrument="")
    return [(row.instrument, row.value) for row in rows]


def test_a_renamed_share_keeps_its_price_its_values_and_its_past_and_the_old_code_finds_it(market, staff):
    put("min_margin_rate", "stock", 12, instrument="ALFA")
    put("min_margin_rate", "stock", 30, instrument="ALFA", participant="P1")
    run(MONDAY)
    [monday] = day_runs("stock", published=True)
    with clock.travel(clock.at(TUESDAY, 18)):
        api = Caller(staff)
        assert api.post("instruments/ALFA/renamings/", new_code="OMEGA", reason="New name")["code"] == "OMEGA"
        run(TUESDAY)

        assert (figures("OMEGA", TUESDAY).price, figures("OMEGA", TUESDAY).margin_rate) == (1000, 12)
        assert minimums() == [("OMEGA", "12")]
        assert 30 in [figure.own for figure in own_figures(monday, "P1")]
        for code in ("ALFA", "OMEGA"):
            assert api.get(f"instruments/{code}/")["code"] == "OMEGA"
            assert [row["code"] for row in api.rows("instruments/", q=code)] == ["OMEGA"]
            assert len(Caller().rows(f"public/prices/history/{code}/")) == 2
            assert [row["instrument"] for row in Caller().rows("public/prices/", instrument=code)] == [
                "OMEGA"
            ]
            assert Caller().rows("public/parameters/", instrument=code)[0]["instrument"] == "OMEGA"
            assert snapshot("stock", TUESDAY, monday.known_at).value("min_margin_rate", instrument=code) == 12
            assert api.get(f"runs/{monday.pk}/why/{code}/")["chapters"]
        assert replay(monday).identical
        assert verify().faults == []


def test_a_share_renamed_during_the_day_goes_on_shifting(monday):
    for number, (code, high) in enumerate((("ALFA", 1075), ("OMEGA", 1100))):
        shift_by_hand(SYSTEM, TUESDAY, Corridor(code, "price", "KZT"), Side.HIGH, reason="News", seen=number)
        assert figures(code).corridor_high == high
        if not number:
            rename()


def test_a_proposal_drafted_under_the_old_code_reaches_the_renamed_security(staff):
    listed("ALFA")
    proposal = drafted(staff, entered("margin_floor", 12, instrument="ALFA"))
    rename()
    pass_proposal(proposal)
    assert [(row.instrument, row.value) for row in in_force(clock.today()).exclude(instrument="")] == [
        ("OMEGA", "12")
    ]
    assert entries_of(proposal.decision).exclude(instrument="").count() == 1


@pytest.mark.django_db
def test_a_security_can_take_its_old_code_back_and_no_other_can():
    listed("ALFA")
    listed("BETA")
    put("min_margin_rate", "stock", 12, instrument="ALFA")
    rename()
    put("min_margin_rate", "stock", 15, TUESDAY, instrument="OMEGA")
    with pytest.raises(InvalidInput, match="once belonged, to OMEGA"):
        rename("BETA", "alfa")
    with pytest.raises(InvalidInput, match="taken"):
        add_instrument(SYSTEM, "ALFA", kind="share")
    rename("OMEGA", "ALFA")
    assert (minimums(MONDAY), minimums()) == ([("ALFA", "12")], [("ALFA", "15")])
    assert Instrument.objects.get(code="OMEGA").code == "ALFA"


def test_what_cannot_be_renamed_is_refused_with_its_reason(auditor):
    listed("ALFA")
    instrument("USD", "currency")
    for old, new, reason in (
        ("USD", "USN", "Only a share"),
        ("ALFA", "A B", "no spaces"),
        ("ALFA", "ALFA", "already"),
        ("ALFA", "USD", "belongs"),
        ("NONE", "SOME", "no instrument"),
    ):
        with pytest.raises(InvalidInput, match=reason):
            rename(old, new)
    with pytest.raises(Forbidden):
        rename(actor=auditor)


@pytest.mark.django_db
def test_a_file_of_bonds_under_the_old_code_changes_the_renamed_bond_and_can_be_undone():
    terms = bond("OLD").bond
    header = "instrument,currency,face_value,issue_date,maturity,coupon,frequency,day_count,name"
    first = ingest("bonds", f"{header}\nOLD,KZT,1000,2020-06-16,2027-06-16,13,1,30E/360,First")
    rename("OLD", "NEW")
    second = ingest("bonds", f"{header}\nOLD,KZT,1000,2020-06-16,2027-06-16,14,1,30E/360,Second")
    for coupon, undone in ((14, second), (13, first)):
        terms.refresh_from_db()
        assert terms.coupon == coupon
        undo(SYSTEM, undone.pk, "A mistake")
    assert list(Instrument.objects.values_list("code", "name")) == [("NEW", "")]


def test_files_rename_and_go_on_naming_the_old_code(staff_client):
    share = listed("ALFA", isin="KZ000A0LE0S4")
    for _ in range(2):
        ingest("renamings", "instrument,new_code,reason\nALFA,OMEGA,New name")
    ingest("instruments", "instrument,kind,currency,name\nALFA,share,KZT,Omega Mining")
    ingest("prices", "instrument,date,price\nALFA,2025-06-13,10\nOMEGA,2025-06-16,11")
    assert list(Instrument.objects.values_list("code", "name")) == [("OMEGA", "Omega Mining")]
    assert (share.prices.count(), share.renamings.count()) == (2, 1)
    assert "Former code" in staff_client.get(reverse("instruments:detail", args=["ALFA"])).text

    with pytest.raises(UnreadableFile):
        ingest("instruments", "instrument,kind,currency\nALFA,share,KZT\nOMEGA,share,KZT")
    added = ingest("instruments", "instrument,kind,currency,isin\nPSI,share,KZT,KZ000A0LE0S4")
    assert "rename the security instead" in str(added.report)
