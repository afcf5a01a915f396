from datetime import timedelta

from django.utils import translation

from committee.mail import jobs
from core import clock
from tests.riskparams.shifts.test_stock import TUESDAY, by_hand
from tests.stock_market import market, monday, unadopted_market

__all__ = ["market", "monday", "unadopted_market"]


def test_the_committee_hears_of_a_days_shifts_once_after_the_close(monday, people, mailoutbox, client):
    def tick(day, hour):
        with clock.travel(clock.at(day, hour)), translation.override("ru"):
            jobs.write_letters(clock.now())
            jobs.empty_outbox(clock.now())
        return len(mailoutbox)

    with clock.travel(clock.at(TUESDAY, 12)):
        shift = by_hand()
    assert [tick(TUESDAY, 18), tick(TUESDAY, 19), tick(TUESDAY + timedelta(days=1), 9)] == [0, 3, 3]
    assert mailoutbox[0].subject == f"Intraday shifts on {TUESDAY}: 1"
    assert (
        f"12:00 ALFA, Price corridor, Upper bound: from {shift.before} to {shift.after}. News"
        in mailoutbox[0].body
    )
    published = client.get(f"/downloads/{TUESDAY}/shifts.csv").text
    assert "ALFA" in published
    assert "News" not in published
