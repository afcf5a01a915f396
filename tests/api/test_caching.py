from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from itertools import count

import pytest
from django.db import connection
from django.http import HttpResponse
from django.test import Client
from django.urls import path

from committee.decisions.services import publish
from committee.proposals.editing import amend
from core import access, clock
from core.features import feature_modules
from kaserisk_site.caching.middleware import CachedResponse, ResponseCache
from tests.routes import routes
from tests.support import approve, put

LIST = "/api/v1/public/parameters/"
ADDRESSES = [LIST, "/parameters/", "/parameters/?format=csv", "/notices/"]


@pytest.mark.parametrize("address", ADDRESSES)
def test_a_kept_answer_costs_one_query_and_ends_with_a_publication(
    client, review, people, address, django_assert_num_queries
):
    amend(
        people.chair,
        review,
        title="Now",
        summary="",
        effective_from=clock.today(),
        seen=review.latest_revision().hash,
    )
    before = client.get(address)
    approve(review)
    with django_assert_num_queries(2):
        again = client.get(address)
        assert client.get(address, headers={"If-None-Match": before["ETag"]}).status_code == 304
    assert (again.content, again["Content-Type"], again["Cache-Control"]) == (
        before.content,
        before["Content-Type"],
        "no-cache",
    )
    assert b"MR-2025-001" not in again.content
    publish(people.secretary, review)
    assert b"MR-2025-001" in client.get(address, headers={"If-None-Match": before["ETag"]}).content


def test_a_value_that_ends_today_is_gone_after_midnight(public):
    day = date(2025, 6, 16)
    put("min_margin_rate", "stock", 12, instrument="ALFA", last_day=day)
    with clock.travel(clock.at(day, 23, 59)):
        assert [row["value"] for row in public.rows(LIST)] == ["12"]
    with clock.travel(clock.at(day + timedelta(1))):
        assert public.rows(LIST) == []


def test_a_client_that_pages_is_told_when_the_data_changes(public):
    for code in "ABC":
        put("min_margin_rate", "stock", 12, instrument=code)
    first = public.get(LIST, page_size=1)
    second = public.get(first["next"])
    assert first["version"] == second["version"] == public.response["X-Data-Version"]
    put("min_margin_rate", "stock", 15, instrument="A")
    assert public.get(second["next"], 409)["code"] == "stale"


def test_a_public_page_is_the_same_whoever_asks_first(staff_client, review):
    staff_client.post(
        f"/work/proposals/{review.pk}/comment/", {"text": "Private."}
    )  # leaves a message waiting
    own = staff_client.get("/parameters/")
    assert own.content == Client().get("/parameters/").content
    assert not own.cookies
    assert "The comment was added." in staff_client.get("/work/").text


def test_each_language_is_kept_apart(client, db):
    assert '<html lang="en">' in client.get("/parameters/").text
    assert '<html lang="ru">' in client.get("/parameters/", headers={"Accept-Language": "ru"}).text
    client.get("/language/kk/")
    assert '<html lang="kk">' in client.get("/parameters/").text


@pytest.mark.parametrize(
    "address", ["/work/proposals/", "/api/v1/proposals/", "/accounts/login/", "/health/"]
)
def test_nothing_else_is_kept(staff_client, address):
    assert "X-Data-Version" not in staff_client.get(address)


def test_the_cache_goes_by_a_views_mark_and_not_by_where_the_view_lives(client, db, settings):
    def counting(mark, module):
        calls = count(1)

        def view(request):
            return HttpResponse(str(next(calls)))

        view.__module__ = module
        return mark(view)

    class Urls:
        urlpatterns = [
            path("marked/", counting(access.public_cached, "elsewhere.views")),
            path("api/unmarked/", counting(access.public, "public.prices.views")),
        ]

    settings.ROOT_URLCONF = Urls
    assert [client.get("/marked/").text for _visit in range(2)] == ["1", "1"]
    assert [client.get("/api/unmarked/").text for _visit in range(2)] == ["1", "2"]


def test_the_public_package_and_the_api_reference_are_all_that_is_cached():
    published = [
        route.address
        for name, prefix in (("urls", "/"), ("api", "/api/v1/"))
        for module in feature_modules(name, "public")
        for route in routes(module.urlpatterns, prefix)
    ]
    assert {"/", "/feed.atom", LIST} <= set(published)
    cached = {route.address for route in routes() if route.rule.cached}
    assert cached == {*published, "/api/v1/", "/api/v1/docs/", "/api/v1/schema/"}


def test_a_process_that_is_only_asked_whether_anything_changed_keeps_the_answer_too(
    db, django_assert_num_queries
):
    unchanged, other_process = {"If-None-Match": Client().get(LIST)["ETag"]}, Client()
    assert other_process.get(LIST, headers=unchanged).status_code == 304
    with django_assert_num_queries(1):
        assert other_process.get(LIST, headers=unchanged).status_code == 304


def test_the_cache_drops_what_was_used_longest_ago():
    cache, small = ResponseCache(4 * ResponseCache.OVERHEAD), CachedResponse("1", b"", {}, None)
    for key in "abcda":
        cache.set(key, small)
    cache.get("b")
    cache.set("e", small)
    cache.set("too large", CachedResponse("1", b"x", {}, None))
    assert [key for key in [*"abcde", "too large"] if cache.get(key)] == [*"abde"]


@pytest.mark.django_db(transaction=True)
def test_a_publication_in_the_middle_of_an_answer_does_not_reach_it(public):
    put("min_margin_rate", "stock", 12, instrument="A")

    def publish_elsewhere():
        put("min_margin_rate", "stock", 15, instrument="0")
        connection.close()

    def after_the_count(execute, sql, *arguments):
        result = execute(sql, *arguments)
        if "COUNT(" in sql:
            with ThreadPoolExecutor(1) as other:
                other.submit(publish_elsewhere).result()
        return result

    with connection.execute_wrapper(after_the_count):
        during = public.get(LIST, page_size=5)
    after = public.get(LIST, page_size=5)
    assert (during["count"], after["count"], len(after["results"])) == (1, 2, 2)
    assert [row["instrument"] for row in during["results"]] == ["A"]
    assert during["version"] != after["version"]
