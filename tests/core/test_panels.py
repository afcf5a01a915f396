import re
from pathlib import Path

import pytest

from core.features import APPS
from core.panels import SLOTS, panel, panels

ROOT = Path(__file__).parents[2]


def test_a_misspelt_slot_cannot_be_filled():
    with pytest.raises(ValueError, match=r"no panel slot 'instruments'\. The slots are: home, instrument,"):
        panel("instruments")


def test_a_misspelt_slot_cannot_be_drawn(rf):
    with pytest.raises(ValueError, match="no panel slot 'proposals'"):
        panels("proposals", rf.get("/"))


def test_panels_are_drawn_in_their_order_and_an_empty_one_is_left_out(rf, monkeypatch):
    monkeypatch.setitem(SLOTS, "item", [])
    panel("item", order=60)(lambda request, subject: f"late {subject}")
    panel("item")(lambda request, subject: None)
    panel("item", order=10)(lambda request, subject: f"early {subject}")
    assert panels("item", rf.get("/"), "ALFA") == ["early ALFA", "late ALFA"]


def test_every_slot_is_filled_by_a_feature_and_drawn_by_a_page():
    source = "".join(path.read_text("utf-8") for app in APPS for path in (ROOT / app).rglob("*.py"))
    assert set(re.findall(r'\bpanels\(\s*"(\w+)"', source)) == set(SLOTS)
    assert [slot for slot, registered in SLOTS.items() if not registered] == []
