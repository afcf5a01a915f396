import pytest

from tests.files import ingest


@pytest.fixture
def market(db):
    """Two shares, a bond, and the dollar with a spot and a swap instrument."""
    return ingest(
        "instruments",
        """
        instrument,kind,currency,isin,t_plus
        USDKZT_TOM,fx_spot,KZT,,
        USDKZT_0_001,fx_swap,KZT,,
        USD,currency,KZT,,
        ALFA,share,KZT,KZ1C00000017,yes
        BETA,share,USD,,no
        ALFAb1,bond,KZT,,yes
        """,
    )
