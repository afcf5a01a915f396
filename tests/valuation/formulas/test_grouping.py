from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from valuation.formulas.grouping import Member, code_fault, group_fault, group_faults, joins, moved, suggest

BONDS = {
    bond.code: bond
    for bond in [
        Member("a1", "ALFA", "KZT", "A", date(2026, 1, 1)),
        Member("a2", "ALFA", "KZT", "A", date(2035, 1, 1)),
        Member("a3", "ALFA", "KZT", "A", date(2033, 1, 1)),
        Member("a$", "ALFA", "USD", "A"),
        Member("b1", "BETA", "KZT", "A"),
        Member("c1", "GAMA", "KZT", "B"),
        Member("d1", "DLTA", "KZT"),
    ]
}


def suggested(membership, observed=BONDS):
    return {code: move.group for code, move in suggest(BONDS, membership, observed).items()}


@pytest.mark.parametrize(
    ("codes", "complaint"),
    [
        (["a1", "a2"], "None"),
        (["d1"], "None"),
        (["a1", "b1"], "None"),
        (["a1", "a$"], "mixes currencies (KZT, USD)"),
        (["a1", "c1"], "mixes risk classes (ALFA: A, GAMA: B)"),
        (["a1", "d1"], "There is none for DLTA"),
    ],
)
def test_a_group_has_one_currency_and_one_issuer_or_one_risk_class(codes, complaint):
    assert complaint in str(group_fault("G", [BONDS[code] for code in codes]))


def test_a_new_bond_joins_the_group_of_its_issuers_nearest_bond_in_that_currency():
    assert joins(BONDS, {"a1": "SHORT", "a2": "LONG"}, ["a3", "a$", "b1"]) == {"a3": "LONG"}


def test_ungrouped_bonds_are_suggested_a_group_for_each_issuer_and_currency():
    assert suggested({"a1": "OLD"}) == {
        "a2": "OLD",
        "a3": "OLD",
        "a$": "ALFA-USD",
        "b1": "BETA-KZT",
        "c1": "GAMA-KZT",
        "d1": "DLTA-KZT",
    }


def test_an_issuer_with_no_observed_spread_joins_an_observed_group_of_its_class():
    moves = suggested({}, observed={"a1"})
    assert (moves["b1"], moves["c1"], moves["d1"]) == ("ALFA-KZT", "GAMA-KZT", "DLTA-KZT")


def test_the_issuer_whose_class_differs_leaves_a_mixed_group():
    moves = suggested(dict.fromkeys(["a1", "b1", "c1"], "GAMA-KZT"))
    assert moves["c1"] == "GAMA-KZT-2"
    assert not {"a1", "b1"} & moves.keys()


@given(
    st.dictionaries(st.sampled_from(list(BONDS)), st.sampled_from(["X", "Y", "ALFA-KZT"])),
    st.sets(st.sampled_from(list(BONDS))),
)
def test_whatever_the_start_a_suggestion_is_lawful_complete_and_final(membership, observed):
    after = moved(membership, suggested(membership, observed))
    assert after.keys() == BONDS.keys()
    assert group_faults(BONDS, after) == {}
    assert not any(map(code_fault, after.values()))
    assert suggested(after, observed) == {}
