from datetime import timedelta
from decimal import Decimal

import pytest

from core import clock
from core.access import SYSTEM
from core.errors import Refused
from riskparams.daily.history import latest_versions
from riskparams.daily.publishing import publish_day
from riskparams.shifts.models import Shift, Signal
from riskparams.shifts.services import accept_signal
from tests.files import ingest
from tests.fx_market import bound, figures, fx_market, run
from tests.intraday import OPENING, post, signal_for
from tests.register import adopt, put
from tests.trading import TUESDAY, instrument

CONTRACTS = """
    instrument,underlying,last_trading_day,lot_size,tick,tick_value
    USD-7,USD,2025-07-17,1,0.01,0.01
    USD-8,USD,2025-08-28,1,0.01,0.01
    USD-9,USD,2025-09-18,1,0.01,0.01
"""


@pytest.fixture(autouse=True)
def tuesday(db):
    with clock.travel(clock.at(TUESDAY, 9)):
        yield


def publish():
    run()
    if not (version := latest_versions().get()).published_at:
        publish_day(SYSTEM, version.pk, "There is no history of rates")


def list_futures(price=500, **parameters):
    """N is 500 and MR 10%, with no interest-rate risk: the corridor is ±25, the band 2.5 and a shift 12.5."""
    fx_market()
    ingest("futures", CONTRACTS)
    adopt("derivatives", min_margin_rate=10, min_concentration_rate=16, **parameters)
    for code in ("USD-7", "USD-8", "USD-9"):
        put("settlement_price", "derivatives", price, instrument=code)
    publish()


def test_traded_codes_name_their_corridors_and_a_pairs_swap_shifts_its_first_currency():
    fx_market()
    publish()
    spot = signal_for("USDKZT_TOM", bid="509")
    assert (spot.instrument.code, spot.kind, spot.days) == ("USD", "price", 1)
    accept_signal(SYSTEM, spot.pk)
    assert bound("fx", "USD", "price") == (490, 515)

    assert not post("USDKZT_0_002", -120, -60, bid="10.9").signals  # from 9.5 to 11, near within 0.1
    assert accept_signal(SYSTEM, signal_for("USDKZT_0_002", bid="10.91").pk).after == Decimal("11.25")

    instrument("USDKZT_1_001", "fx_swap", underlying=instrument("USD"))
    assert signal_for("USDKZT_1_001", ask="9.5").corridor == ("USD", "swap", "KZT", 2, 1)

    before = bound("fx", "EUR", "swap", 1)
    accept_signal(SYSTEM, signal_for("EURUSD", ask="-1", kind="swap").pk)
    assert bound("fx", "EUR", "swap", 1) == pytest.approx((before[0] - 0.125, before[1]))
    publish()
    assert bound("fx", "USD", "price") == (490, 515)
    assert bound("fx", "USD", "swap", 2) == (9.5, 11.25)


def test_a_forecast_near_or_outside_signals_at_once_but_only_before_the_open():
    fx_market()
    put("monitoring", "fx", False, instrument="EUR")
    publish()
    last_night = -14 * 3600
    assert not post("USDKZT_TOD", last_night, forecast="508").signals
    (signal,) = post("USDKZT_TOD", last_night + 1, forecast="470").signals
    assert (signal.day, signal.side, signal.is_forecast) == (TUESDAY, "low", True)
    accept_signal(SYSTEM, signal.pk)
    assert post("USDKZT_TOD", last_night + 1, forecast="470").ignored == 1
    assert not post("EURKZT_TOD", -60, forecast="1").signals
    post("USDKZT_TOD", 0, bid="500")
    assert post("USDKZT_TOD", 1, forecast="470").ignored == 1


def test_futures_shift_by_themselves_once_and_the_halt_does_not_count_as_time_near():
    list_futures(futures_shifts_per_day=2)
    post("USD-7", 0, bid="522.5")
    assert not post("USD-8", 0, 299, bid="522.5").shifts
    (shift,) = post("USD-8", 300, 301, bid="522.5").shifts
    assert (shift.cause, shift.by, shift.halted_until) == ("automatic", None, OPENING + timedelta(minutes=20))
    assert bound("derivatives", "USD-9", "price") == (462.5, 537.5)
    assert figures("derivatives", "USD-9").margin_rate == Decimal("11.25")
    assert not post("USD-8", 0, 299, 300, 301, bid="522.5").shifts

    assert not post("USD-7", 400, 1499, bid="537").shifts
    assert post("USD-7", 1500, bid="537").shifts
    assert not post("USD-7", 3000, 4000, bid="550").signals  # the day's two are used up
    publish()
    assert bound("derivatives", "USD-7", "price") == (450, 550)
    assert Shift.objects.count() == 2


def test_a_distant_contract_and_a_lower_bound_at_one_tick_are_not_watched():
    list_futures(price=20)
    assert not post("USD-9", 0, 300, bid="45").signals
    assert not post("USD-7", 0, 300, ask="0.01").signals
    assert post("USD-7", 400, 700, bid="45").shifts


def test_nothing_shifts_by_itself_with_automatic_widening_off():
    list_futures(futures_auto_widening=False)
    assert not post("USD-7", 0, 300, bid="525").signals


def test_a_futures_signal_waits_while_the_size_of_a_shift_is_not_adopted():
    list_futures(futures_shift_size=None)
    assert not post("USD-7", 0, 300, bid="525").shifts
    with pytest.raises(Refused, match="must first adopt: futures_shift_size"):
        accept_signal(SYSTEM, Signal.objects.get(state="waiting").pk)
