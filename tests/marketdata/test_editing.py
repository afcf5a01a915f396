from datetime import date
from decimal import Decimal

import pytest

from audit.trail.models import Event
from core import clock
from core.errors import Forbidden, InvalidInput, Stale
from marketdata.calendar.models import CalendarAmendment
from marketdata.calendar.queries import trading_calendar
from marketdata.calendar.services import amend_calendar
from marketdata.history import services as history
from marketdata.history.queries import load_panel
from marketdata.importing.models import Import
from marketdata.importing.queries import days_touched
from marketdata.importing.undoing import undo
from marketdata.instruments import services
from marketdata.instruments.queries import get_instrument
from marketdata.reference.queries import value_on
from marketdata.reference.services import set_reference_value
from tests.files import ingest
from tests.marketdata.standing import t_plus_on

pytestmark = pytest.mark.usefixtures("market")
FRIDAY, SATURDAY = date(2024, 4, 5), date(2024, 4, 6)


def test_an_edit_is_on_record_with_its_before_after_and_reason_and_keeps_the_other_fields(staff):
    name = '=Alfa; "Тау-кен", JSC'
    changed = services.change_instrument(staff, "ALFA", lot_size=10, name=name, reason="New lots")
    assert (changed.lot_size, changed.name, changed.isin) == (10, name, "KZ1C00000017")
    event = Event.objects.filter(kind="import.entered").get()
    assert (event.subject, event.before["lot_size"], event.after["lot_size"]) == ("ALFA", "1", "10")
    assert event.reason == "New lots"


def test_an_edit_of_a_version_that_has_since_changed_is_refused(staff):
    seen = get_instrument("ALFA").version
    services.change_instrument(staff, "ALFA", version=seen, name="First")
    with pytest.raises(Stale):
        services.change_instrument(staff, "ALFA", version=seen, name="Second")


def test_a_typed_instrument_meets_the_checks_of_a_file(staff):
    with pytest.raises(InvalidInput, match="is taken"):
        services.add_instrument(staff, "ALFA", kind="bond")
    with pytest.raises(InvalidInput, match=r"^currency “K1T”: A currency is written"):
        services.add_instrument(staff, "GAMA", kind="share", currency="K1T")
    assert services.add_instrument(staff, "ALFA-6.24", kind="future", underlying="ALFA").currency == "KZT"


def test_t_plus_membership_changes_from_its_day(staff):
    services.set_t_plus(staff, "BETA", t_plus=True, effective_from=SATURDAY, reason="Admitted")
    assert t_plus_on(SATURDAY) - t_plus_on(FRIDAY) == {"BETA"}


def test_a_split_is_recorded_removed_and_brought_back(staff):
    def first_price():
        return load_panel(None, FRIDAY).price[0, 0]

    ingest("prices", "date,code,price\n2024-04-04,ALFA,100\n2024-04-05,ALFA,80")
    history.record_split(staff, "ALFA", day=FRIDAY, ratio=Decimal("1.250"))
    assert first_price() == 80
    before = clock.now()
    history.remove_split(staff, "ALFA", day=FRIDAY, reason="It was a fall")
    assert (first_price(), list(days_touched(before))) == (100, [FRIDAY])
    undo(staff, Import.objects.latest("pk").pk, "It was a split after all")
    assert first_price() == 80


def test_staff_open_a_day_with_a_reason_and_closing_it_again_removes_the_amendment(staff, auditor):
    with pytest.raises(InvalidInput, match="Give a reason"):
        amend_calendar(staff, SATURDAY, trading=True, reason=" ")
    with pytest.raises(InvalidInput, match="closed already"):
        amend_calendar(staff, SATURDAY, trading=False, reason="No")
    with pytest.raises(Forbidden):
        amend_calendar(auditor, SATURDAY, trading=True, reason="Decree")
    amend_calendar(staff, SATURDAY, trading=True, reason="Decree")
    assert trading_calendar().next(FRIDAY) == SATURDAY
    amend_calendar(staff, SATURDAY, trading=False, reason="Decree withdrawn")
    assert not CalendarAmendment.objects.exists()


def test_a_typed_reference_value_may_be_negative_where_the_series_allows_it(staff):
    set_reference_value(staff, "overnight", currency="eur", day=FRIDAY, value=Decimal("-0.585"))
    assert value_on("overnight", SATURDAY, "EUR").value == Decimal("-0.585")
    with pytest.raises(InvalidInput, match="above zero"):
        set_reference_value(staff, "mci", day=FRIDAY, value=Decimal(0))
