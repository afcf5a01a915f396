import html
import io
import re
from datetime import timedelta
from decimal import Decimal

import docx
import pytest
from django.db import DatabaseError, transaction
from hypothesis import given, settings
from hypothesis import strategies as st

from audit.trail.models import Event
from audit.trail.verification import verify
from committee.decisions.models import Decision
from committee.decisions.services import close_vote
from committee.papers.document import Document, Heading, part, printable
from committee.papers.minutes import minutes
from committee.papers.models import MinutesNote
from committee.papers.pack import pack
from committee.papers.services import add_note
from committee.papers.word import to_docx
from committee.proposals.declaring import KINDS
from committee.proposals.drafting import ItemDraft, draft
from committee.proposals.editing import Override, override, take_out
from committee.proposals.models import Item
from committee.voting.services import open_vote
from core import clock
from core.errors import Forbidden, InvalidInput, Refused
from riskparams.backtests.services import refresh_backtest
from riskparams.register.keys import Key
from tests import small_market
from tests.api_client import Caller
from tests.committee.limits import change, item, limits
from tests.support import approve, put, seat_committee, vote
from tests.trading import instrument


def parts(document):
    return {each.heading: each for each in document.parts}


def cells(section):
    return [[text for _column, text in row] for row in section.rows]


def docx_texts(content):
    file = docx.Document(io.BytesIO(content))
    in_tables = [cell.text for table in file.tables for row in table.rows for cell in row.cells]
    return [paragraph.text for paragraph in file.paragraphs] + in_tables


@pytest.fixture
def decision(staff):
    """Five members: two for, one against, one recused, and one who voted only on an earlier revision."""
    people, proposal = seat_committee(members=4), limits(staff)
    open_vote(staff, proposal)
    vote(people.members[3], proposal)
    change(staff, proposal, 8, last_day=clock.today() + timedelta(days=30))
    take_out(
        staff,
        proposal,
        [item(proposal, "concentration_limit", "BETA").pk],
        reason="Delisting\x07 <b>soon</b>",
    )
    for member, *choice in zip(
        (people.chair, *people.members),
        ("for", "for", "against", "recused"),
        ("", "", "Too low", ""),
        strict=False,
    ):
        vote(member, proposal, *choice)
    return close_vote(people.chair, proposal, seen=proposal.latest_revision().hash)


def test_minutes_give_attendance_votes_overrides_and_the_head_hash(decision):
    found = parts(minutes(decision))
    attendance = found["Attendance and votes"]
    assert attendance.paragraphs == [
        "Members: 5. Voted: 3. Needed for a quorum: 3.",
        "For: 2 · Against: 1 · Abstained: 0 · Recused: 1 · Not voted: 1",
    ]
    assert [(name, choice, reason) for name, choice, _when, reason in cells(attendance)] == [
        ("chair (Chair)", "For", ""),
        ("member-1", "For", ""),
        ("member-2", "Against", "Too low"),
        ("member-3", "Recused", ""),
        ("member-4", "Not voted", ""),
    ]
    grounds = f"Thin order book\nLess strict · until {clock.today() + timedelta(days=30)} · staff"
    assert cells(found["Overrides and their reasons"])[0] == [
        "ALFA\nMinimum margin rate",
        "—",
        "10%",
        "8%",
        grounds,
    ]
    assert cells(found["Taken out"])[0][2:] == ["700 units", "—", "Delisting\ufffd <b>soon</b>\nstaff"]
    before_closing = Event.objects.get(kind="vote.closed").previous_hash
    assert dict(found["Audit trail"].facts) == {
        "Revision 3": decision.revision.hash,
        "Head of the audit trail": before_closing,
    }


def test_minutes_name_the_method_of_a_value_set_otherwise(staff):
    instrument("ALFA")
    entered = ItemDraft(
        Key("min_margin_rate", "stock", instrument="ALFA"), None, Decimal(9), "Halted", "Peers"
    )
    proposal = draft(
        staff, KINDS["value"], title="One", market="stock", effective_from=clock.today(), items=[entered]
    )
    assert cells(parts(minutes(approve(proposal)))["Overrides and their reasons"])[0][-1].startswith(
        "Method: Peers\nHalted"
    )


@pytest.mark.parametrize("language", ["en", "ru", "kk"])
def test_the_page_and_the_docx_say_the_same_in_the_readers_language(decision, staff_client, language):
    address, headers = f"/work/decisions/{decision.number}/minutes/", {"Accept-Language": language}
    page = staff_client.get(address, headers=headers).text
    texts = docx_texts(staff_client.get(address, {"format": "docx"}, headers=headers).content)
    assert "<b>soon" not in page
    shown = {html.unescape(text) for text in re.findall(r">([^<]*)", page)}
    assert {text for text in texts if text} <= shown
    assert decision.head_hash in texts
    assert ("Against" in texts) == (language == "en")


@settings(max_examples=12)
@given(st.text(st.characters(max_codepoint=0x20) | st.characters() | st.sampled_from("<&\ud800\uffff{}")))
def test_any_text_comes_back_from_a_docx_as_it_was_shown(text):
    document = Document("a", "A", printable(text), "A", [part("B", columns=[Heading("C")], rows=[[text]])])
    assert docx_texts(to_docx(document)) == ["A", printable(text), "B", "C", printable(text)]


def test_notes_are_appended_under_audit_and_leave_the_decision_as_it_was(decision, secretary, client):
    before = Decision.objects.values().get()
    client.force_login(secretary)
    for place in ("Astana", "Almaty", "Almaty"):
        client.post(f"/work/decisions/{decision.number}/minutes/note/", {"place": place})
    add_note(secretary, decision, remarks="Staff will report in May.")
    found = parts(minutes(decision))
    assert dict(found[""].facts)["Place"] == "Almaty"
    assert [row[1:] for row in cells(found["The secretary's notes"])] == [
        ["Astana", ""],
        ["Almaty", ""],
        ["", "Staff will report in May."],
    ]
    assert Decision.objects.values().get() == before
    assert Event.objects.filter(kind="minutes.noted").count() == 3
    assert verify().ok
    with pytest.raises(DatabaseError), transaction.atomic():
        MinutesNote.objects.update(place="Elsewhere")


def test_only_the_secretary_adds_a_note_and_not_an_empty_one(decision, secretary):
    with pytest.raises(Forbidden):
        add_note(decision.closed_by, decision, remarks="Mine")
    with pytest.raises(InvalidInput, match="Give the place"):
        add_note(secretary, decision, remarks=" ")


def test_no_paper_is_drawn_from_items_that_were_changed_behind_the_revision(decision):
    Item.objects.filter(edit="override").update(reason="Another story")
    for paper, subject in ((minutes, decision), (pack, decision.proposal)):
        with pytest.raises(Refused, match="changed outside kaserisk"):
            paper(subject)


def test_the_pack_puts_the_largest_changes_first_and_says_when_it_cuts_a_list(staff, people):
    for number in range(17):
        put("concentration_limit", "stock", 100, instrument=f"S{number}")
    found = parts(pack(limits(staff, NONE=None, **{f"S{n}": (10, 16, 110 + 10 * n) for n in range(17)})))
    changes = found["Largest changes"]
    assert changes.paragraphs == ["The first 15 of 17."]
    assert [row[-1] for row in cells(changes)][:3] == ["+170%", "+160%", "+150%"]
    assert dict(found["What needs attention"].facts)["No value"] == "3"
    assert {row[0].split()[0] for row in cells(found["Flagged"])} == {"NONE"}
    assert cells(found["Parameters used"])[0][:2] == ["Confidence level", "99%"]


def test_a_reviews_pack_holds_its_backtests_and_the_hash_that_votes_bind_to(staff, staff_client):
    with clock.travel(clock.at(small_market.LAST_DAY, 19)):
        small_market.load(days=150)
        proposal = small_market.drafted_review(staff)
        assert parts(pack(proposal))["Backtests"].paragraphs == ["This market has no backtest yet."]
        refresh_backtest(staff, "stock")
        revision = override(staff, proposal, [Override(item(proposal, instrument="S00001").pk, "30", "News")])
        assert {row[0] for row in cells(parts(pack(proposal))["Backtests"])} == set(small_market.codes(3))
        assert revision.hash in staff_client.get(f"/work/proposals/{proposal.pk}/pack/").text


def test_notes_go_through_the_api_too(decision, secretary):
    caller, address = Caller(secretary), f"decisions/{decision.number}/notes/"
    caller.post(address, 201, place="Almaty")
    assert [each["place"] for each in caller.get(address)["results"]] == ["Almaty"]
