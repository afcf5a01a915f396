"""Several dividends for one record day."""

import pytest

from marketdata.reading import UnreadableFile
from riskparams.dividends.models import Dividend
from tests.files import ingest


def declare(*amounts, **options):
    rows = "".join(f"ALFA,2025-05-26,{amount}\n" for amount in amounts)
    return ingest("dividends", "instrument,record_date,amount,currency\n" + rows, **options)


@pytest.fixture(autouse=True)
def _share(db):
    ingest("instruments", "instrument,kind,currency\nALFA,share,KZT")


@pytest.mark.parametrize(("amounts", "total"), [(("200,", "60,KZT"), 260), (("0.1,", "0.1,", "0.1,"), 0.3)])
def test_dividends_of_one_record_day_are_added_up_once(amounts, total):
    assert "are added up" in str(declare(*amounts).report["warnings"])
    assert declare(*reversed(amounts)).state == "nothing_new"
    assert Dividend.objects.get().amount == total


def test_choosing_one_of_the_rows_still_keeps_only_that_one():
    declare("200,", "60,", duplicates="last")
    assert Dividend.objects.get().amount == 60


@pytest.mark.parametrize(("other", "cause"), [("1,USD", "one currency"), ("0,", "cancels")])
def test_rows_that_cannot_be_added_are_refused(other, cause):
    with pytest.raises(UnreadableFile, match=cause):
        declare("200,", other)
