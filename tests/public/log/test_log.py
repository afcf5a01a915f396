import json
from base64 import b64decode
from hashlib import sha256
from xml.etree import ElementTree

import pytest

from audit.trail import triggers
from audit.trail.services import action
from audit.trail.verification import verify
from committee.values.kinds import PARTICIPANT
from committee.values.services import propose_parameters, propose_values
from core import clock
from core.access import SYSTEM
from core.errors import Refused
from public.log import signing
from public.log.models import LogEntry
from public.log.notes import Checkpoint, Verifier
from public.log.services import open_log
from riskparams.register.keys import Key
from tests.support import pass_proposal, put
from tests.witnessing import witness

MARGIN = Key("min_margin_rate", "stock", instrument="ALFA")


def leaves(client):
    return [json.loads(b64decode(row["leaf"])) for row in client.get("/api/v1/public/log/").json()["results"]]


def causes():
    return [entry.content["about"]["cause"] for entry in LogEntry.objects.filter(kind="origin")]


def test_each_publication_has_an_entry_whose_tables_hash_as_it_says(client, monday):
    found = leaves(client)
    assert [leaf["kind"] for leaf in found] == ["origin", "notice", "repo-rates", "prices", "day"]
    assert found[4]["about"].items() >= {"market": "stock", "date": "2025-06-16", "version": 1}.items()
    for index, leaf in enumerate(found):
        assert client.get(f"/log/{index}/").status_code == 200
        for name, digest in leaf["tables"].items():
            assert sha256(client.get(f"/log/{index}/{name}").content).hexdigest() == digest
    assert (
        client.get("/log/4/figures.csv")
        .text.splitlines()[1]
        .startswith("ALFA,1000.00,KZT,money,1000.00,10,16,10,")
    )
    assert [client.get(at).status_code for at in ("/log/5/", "/log/4/deals.csv", f"/log/{10**30}/")] == [
        404
    ] * 3

    key, note = Verifier.parse(client.get("/log/key").text), client.get("/log/checkpoint").text
    assert Checkpoint.open(note, key).size == 5
    feed = ElementTree.fromstring(client.get("/feed.atom").content)
    assert feed.findtext("{*}entry/{*}content") == note


def test_a_notice_carries_its_checkpoint_and_a_private_decision_has_no_entry(client, staff, market):
    grounds = {"effective_from": clock.today(), "reason": "confidential"}
    own = {MARGIN._replace(participant="BROKER"): "14"}
    before = leaves(client)
    pass_proposal(propose_values(staff, PARTICIPANT, "stock", own, **grounds))
    assert leaves(client) == before

    notice = pass_proposal(propose_parameters(staff, "stock", {MARGIN: "12"}, **grounds))
    note = client.get("/log/checkpoint").text
    assert leaves(client)[-1]["about"] == {
        "decision": str(notice),
        "market": "stock",
        "head_hash": notice.head_hash,
    }
    assert note in client.get(notice.get_absolute_url()).text
    assert client.get("/api/v1/public/notices/").json()["results"][0]["checkpoint"] == note


def test_an_entry_stands_or_falls_with_the_transaction_that_publishes(market, monkeypatch):
    @action()
    def refused(actor):
        put("margin_step", "stock", 2)
        raise Refused("No")

    before = LogEntry.objects.count()
    with pytest.raises(Refused):
        refused(SYSTEM)
    monkeypatch.setattr(signing, "signer", lambda origin: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        put("margin_step", "stock", 3)
    monkeypatch.undo()
    open_log()  # which would enter a value that had been published without an entry
    assert LogEntry.objects.count() == before


def test_a_database_that_is_put_back_never_signs_again_under_its_origin(
    market, django_capture_on_commit_callbacks
):
    with django_capture_on_commit_callbacks(execute=True):
        put("margin_step", "stock", 2)
    lost = LogEntry.objects.last()
    with triggers.lifted():
        LogEntry.objects.filter(pk=lost.pk)._raw_delete("default")
    put("margin_step", "stock", 3)
    assert causes() == ["first", "restored"]
    assert LogEntry.objects.last().checkpoint.split()[0] != lost.checkpoint.split()[0]


def test_a_damaged_log_fails_verify_and_publishing_goes_on_under_a_new_origin(client, monday):
    assert verify().ok
    with triggers.lifted():
        LogEntry.objects.filter(index=2)._raw_delete("default")
    assert "does not agree with its last checkpoint" in str(verify().faults[0])
    with triggers.lifted():
        LogEntry.objects.filter(index=4).update(edge="00")
    put("margin_step", "stock", 2, since=clock.today().replace(year=2030))
    assert causes() == ["first", "damaged"]
    assert "no longer agreed" in client.get("/log/").text
    assert witness().memory.checkpoint.size == LogEntry.objects.count()
