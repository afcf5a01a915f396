from playwright.sync_api import expect

from core.access import Role
from tests.accounts import make_account
from tests.api_client import Caller
from tests.browser.steps import press
from tests.stock_market import market, monday, unadopted_market

__all__ = ["market", "monday", "unadopted_market"]


def test_a_signal_reaches_the_open_desk_and_its_shift_shows_publicly(visit, staff, monday):
    public, desk = visit("/daily/"), visit("/work/desk/", staff)
    expect(public.get_by_role("row").filter(has_text="ALFA")).to_contain_text("1,050.00")
    expect(desk.get_by_role("heading", name="Signals waiting: 0")).to_be_visible()

    quotes = [{"time": f"2025-06-17T11:3{minute}", "instrument": "ALFA", "bid": "1045"} for minute in (0, 1)]
    Caller(make_account("trading-system", Role.TRADING_SYSTEM)).post("intraday/quotes/", quotes=quotes)
    expect(desk.locator(".card", has_text="ALFA")).to_contain_text("1,075.00", timeout=30_000)
    press(desk, "Shift")
    expect(desk.get_by_text("was 1,050.00 and is 1,075.00")).to_be_visible(timeout=30_000)

    public.reload()
    expect(public.get_by_role("row").filter(has_text="ALFA")).to_contain_text("1,075.00")
    public.get_by_role("navigation").get_by_role("link", name="Shifts").click()
    expect(public.get_by_role("row").filter(has_text="ALFA")).to_contain_text("1,075.00")
