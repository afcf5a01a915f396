from datetime import date, timedelta

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from audit.trail.models import Event
from core import clock
from core.errors import Refused
from core.models import Installation
from kaserisk_site.demo import building, cast, stage
from kaserisk_site.demo.timeline import Timeline
from kaserisk_site.demo.world import World
from marketdata.formulas.series import build_panel, jumps
from marketdata.importing.models import Import
from tests.files import ingest


@given(st.dates(date(2024, 1, 1), date(2035, 1, 1)))
@example(date(2025, 1, 5))  # a working Sunday
@example(date(2026, 3, 25))  # the end of Nowruz
def test_whatever_the_date_every_scene_lies_between_the_opening_and_today(today):
    timeline = Timeline(today)
    with clock.travel(clock.at(today)):
        moments = [moment for moment, _scene in building.programme(timeline)]
    assert timeline.opening == moments[0]
    assert timeline.days[260] < timeline.opening_day < timeline.review_days[0]
    assert len(timeline.review_days) == 3
    assert timeline.review_days[-1] < timeline.recent_days[0] <= timeline.last_day < today


def test_the_market_is_the_same_on_any_date_and_has_a_real_fall_and_two_splits():
    first, second = (World(Timeline(date(2026, 6, 1) + timedelta(days))) for days in (0, 200))
    assert first.prices["price"].tolist() == second.prices["price"].tolist()
    assert jumps(build_panel(first.prices, first.timeline.calendar))["instrument"].tolist() == [
        "ALCOR",
        "MIRA",
        "VEGA",
    ]


@pytest.mark.django_db
def test_a_database_with_real_data_is_refused_and_left_unmarked():
    ingest("instruments", "instrument,kind,currency\nREAL,share,KZT")
    for step in (building.prepare, building.build):
        with pytest.raises(Refused, match="holds real data"):
            step()
    assert not Installation.holds_demo()


@pytest.mark.django_db
def test_scenes_are_played_in_time_order_under_their_own_clock_and_the_pages_say_so(monkeypatch, client):
    building.programme(timeline := Timeline(clock.today()))
    rates = World(timeline).base_rate.rename_axis("date").reset_index(name="value")
    accounts = next(scene for scene in stage.SCENES if scene.name == "accounts.accounts")
    later = stage.Scene(lambda t: t.deliveries[-3:][::-1], 50, lambda demo: demo.deliver("base-rate", rates))
    monkeypatch.setattr(building, "SCENES", [later, accounts])
    building.build()

    imports = [(each.imported_at.date(), each.last_day, each.new) for each in Import.objects.order_by("pk")]
    assert imports == [(day, day, new) for day, new in zip(timeline.days[-3:], (748, 1, 1), strict=True)]
    moments = list(Event.objects.order_by("number").values_list("at", flat=True))
    assert moments == sorted(moments)
    page = client.post("/accounts/login/", {"login": "auditor", "password": cast.password()}, follow=True)
    assert page.context["user"].username == "auditor"
    assert "every figure here are synthetic" in page.text
