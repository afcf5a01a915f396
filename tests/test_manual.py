"""The manual says what the code does, and its links lead somewhere."""

import re
from pathlib import Path

import pytest
from django.core.management import get_commands

from core.features import APPS
from tools import manual

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_has_its_target(page):
    for address, _, anchor in (
        link.partition("#") for link in re.findall(r"\]\(([^):]+)\)", page.read_text("utf-8"))
    ):
        target = page.parent / address if address else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_table_of_parameters_is_the_catalogues():
    assert manual.PAGE.read_text("utf-8") == manual.page()


def test_every_command_is_described():
    page = (ROOT / "docs" / "commands.md").read_text("utf-8")
    own = {name for name, app in get_commands().items() if app in APPS} - {"flush"}
    assert {name for name in own if not re.search(rf"`{name}\b", page)} == set()
