"""What holds for every route: bodies, errors, paging, ETags and throttling."""

import pytest
from django.core.cache import caches

from audit.trail.models import Event
from tests.api_client import Caller

ALFA = {"code": "ALFA", "kind": "share"}


def test_a_list_is_paged_and_filtered(api):
    api.load("instruments", "instrument,kind,currency\nA,share,KZT\nB,share,KZT\nC,index,KZT")
    first = api.get("instruments/", page_size=2)
    second = api.get(first["next"])
    assert [row["code"] for row in first["results"] + second["results"]] == ["A", "B", "C"]
    assert (first["count"], second["next"]) == (3, None)
    assert [row["code"] for row in api.rows("instruments/", kind="index")] == ["C"]
    assert "“shares”" in api.get("instruments/", 400, kind="shares")["detail"]


def test_a_number_sent_in_json_keeps_its_digits(secretary):
    body = '{"quorum": 66.66666666666666666667, "majority": "50,0", "reason": "Two thirds."}'
    answer = Caller(secretary).client.post("/api/v1/voting-rules/indices/", body, "application/json").json()
    assert (answer["quorum"], answer["majority"]) == ("66.66666666666666666667", "50.0")


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"lotsize": 5}, "“lotsize”"),
        ({"t_plus": "no"}, "t_plus: This must be of the type “boolean”"),
        ({"name": ["x"]}, "name: This must be of the type “string”"),
        ({"kind": None}, "kind: This field is required"),
        ({"listed_on": "0001-01-01"}, "listed_on: “0001-01-01” is not a date"),
        ({"name": "\ud800"}, "not valid JSON"),
    ],
)
def test_a_wrong_body_is_refused_by_name_and_writes_nothing(api, change, named):
    error = api.post("instruments/", 400, **ALFA | change)
    assert error["code"] == "invalid"
    assert named in error["detail"]
    assert api.rows("instruments/") == []


def test_a_fault_inside_a_list_is_named_by_its_path(api, review):
    address, good = f"proposals/{review.pk}/overrides/", {"item": 1, "value": "9", "reason": "Thin."}
    assert list(api.post(address, 400, seen="x", overrides=[good, {"item": 2, "value": "9"}])["fields"]) == [
        "overrides.1.reason"
    ]
    assert "“until”" in api.post(address, 400, seen="x", overrides=[good | {"until": "2030-01-01"}])["detail"]


def test_every_error_is_json(api):
    assert api.get("nothing/here/", 404)["code"] == api.get("jobs/1/", 404)["code"] == "not_found"
    assert api.post("jobs/", 405)["code"] == "method_not_allowed"
    assert api.client.post("/api/v1/issuers/", "{", "application/json").json()["code"] == "invalid"
    assert api.client.post("/api/v1/issuers/", {"code": "A"}).json()["code"] == "unsupported_media_type"


def test_a_patch_changes_only_what_it_names_and_only_the_version_that_was_read(api):
    made = api.post("instruments/", 201, **ALFA, name="Alfa", t_plus=True, initiator_price="10.25")
    changed = api.patch("instruments/ALFA/", version=made["version"], lot_size=10)
    assert changed == made | {"lot_size": 10, "version": changed["version"]}
    assert api.patch("instruments/ALFA/", 409, version=made["version"], lot_size=20)["code"] == "stale"
    assert list(api.patch("instruments/ALFA/", 400, lot_size=20)["fields"]) == ["version"]


def test_an_etag_spares_a_download_and_refuses_a_stale_write(api):
    address = f"issuers/{api.post('issuers/', 201, code='ACME')['id']}/"
    api.get(address)
    etag = api.response["ETag"]
    assert api.response["Cache-Control"] == "private, no-store"
    api.get(address, 304, {"If-None-Match": etag})
    api.post(f"{address}rename/", 200, {"If-Match": etag}, name="First")
    assert api.post(f"{address}rename/", 412, {"If-Match": etag}, name="Second")["code"] == "stale"
    assert Event.objects.last().kind == "action.refused"
    assert api.get(address, 200, {"If-None-Match": etag})["name"] == "First"


def test_if_match_is_never_ignored(api):
    api.post("issuers/", 412, {"If-Match": '"anything"'}, code="ACME")


def test_each_account_has_its_own_allowance_and_cached_answers_use_none(settings, api, auditor, public):
    caches["local"].clear()
    settings.API_REQUESTS_PER_MINUTE = 2
    api.get("me/")
    api.post("seats/", 403)
    events = Event.objects.count()
    assert api.post("seats/", 429)["code"] == "throttled"
    assert 0 < int(api.response["Retry-After"]) <= 60
    assert Event.objects.count() == events
    Caller(auditor).get("me/")
    for _ in range(5):
        public.get("public/parameters/")
    public.get("public/notices/")
    public.get("public/prices/", 429)
