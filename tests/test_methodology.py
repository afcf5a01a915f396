"""The manual's map of the methodologies is complete, and leads to files that exist."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
ARTICLES = {"RM": 54, "VM": 26, "BM": 27, "FM": 17}
INSERTED_IN_2022 = {"14-1", "24-1", "39-1", "39-2", "43-1", "45-1", "45-2", "45-3", "46-1"}


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def article_rows():
    table = page("methodology.md").partition("## Articles")[2].partition("\n## ")[0]
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in table.strip().splitlines()[2:]]


@pytest.mark.parametrize("name", ["methodology.md", "readings.md"])
def test_every_path_and_page_that_is_named_exists(name):
    paths = re.findall(r"`(\w+/[\w/]*(?:\.py|/))`", page(name))
    paths += [f"docs/{linked}" for linked in re.findall(r"\]\(([\w-]+\.md)", page(name))]
    assert paths
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_every_row_has_code_and_a_test_or_says_why_not():
    for article, _, _, code, test in article_rows():
        assert code.startswith("None: ") or (code.startswith("`") and test.startswith("`tests/")), article


@pytest.mark.parametrize(("document", "count"), ARTICLES.items())
def test_every_article_has_a_row(document, count):
    cited = [row[0].removeprefix(document) for row in article_rows() if row[0].startswith(document)]
    covered = set()
    for first, last in re.findall(r" (\d+)(?:-(\d+))?", ",".join(cited)):  # "9-1" is inserted after 9
        covered.update(range(int(first), int(last or first) + 1))
    assert covered == set(range(1, count + 1))


def test_every_article_of_the_earlier_edition_has_a_row():
    cited = {row[1].partition(";")[0] for row in article_rows()} - {""}
    assert cited == {*map(str, range(1, 48)), *INSERTED_IN_2022, "appendix"}
