"""A preview that meets unknown instruments, and a file of bonds that also has prices."""

import pytest
from django.urls import reverse

from core.errors import InvalidInput, Stale
from marketdata.history.models import Price
from marketdata.importing.services import upload
from marketdata.importing.unknown import create_unknown
from marketdata.instruments.models import Instrument, TPlusChange


def previewed(staff, *codes):
    text = "\n".join(["date,instrument,price", *(f"2025-04-11,{code},100" for code in codes)])
    entry = upload(staff, "prices", "prices.csv", text.encode())
    entry.refresh_from_db()
    return entry


def test_the_preview_offers_to_create_them_and_is_then_made_again(staff, staff_client):
    entry = previewed(staff, "ALFA", "EURUSD_TOM", "ALFAb1")
    address = reverse("imports:unknown", args=[entry.pk])
    assert address in staff_client.get(entry.get_absolute_url()).text
    form = staff_client.get(address).context["form"]
    offered = {name: form[name].initial for name in form.fields}
    assert list(offered.values()) == ["KZT", True, "share", "fx_spot", ""]
    staff_client.post(address, offered)
    assert set(Instrument.objects.values_list("code", "kind", "currency", "underlying__code")) == {
        ("ALFA", "share", "KZT", None),
        ("EUR", "currency", "KZT", None),
        ("USD", "currency", "KZT", None),
        ("EURUSD", "cross_pair", "USD", "EUR"),
        ("EURUSD_TOM", "fx_spot", "USD", "EURUSD"),
    }
    assert TPlusChange.objects.get().t_plus
    entry.refresh_from_db()
    assert entry.unknown_codes == ["ALFAb1"]
    assert not Price.objects.exists()


def test_a_bad_or_outdated_choice_creates_nothing(staff):
    entry = previewed(staff, "ALFA", "BETA")
    with pytest.raises(InvalidInput, match="ALFA: A currency is written"):
        create_unknown(staff, entry.pk, {"ALFA": "share"}, currency="T1", t_plus=True)
    with pytest.raises(Stale):
        create_unknown(staff, entry.pk, {"OTHER": "share"}, currency="KZT", t_plus=True)
    assert not Instrument.objects.exists()
