from hashlib import sha256

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import InvalidInput
from public.log.formats import canonical, read_table, write_table
from public.log.notes import BadNote, Checkpoint, Signer, Verifier
from public.log.tree import Tree

# The example of the C2SP signed-note specification.
KEY = "example.com/foo+530d903a+AekyeRrm56hApGFkyQR4ZCbV54Id2LKaANYcrnKv3U2k"
NOTE = (
    "This is an example message.\n\n— example.com/foo "
    "Uw2QOkn8srV1yJGh2VYRlL1Tnagv1YEq6TfXppzi2ONncAlTgK7Ztg1ERYNZXsYjOBH3mFXmRKuwHjG1Yu72IneyaQM=\n"
)


def tree_hash(leaves):
    """MTH as RFC 6962, section 2.1, defines it."""
    if len(leaves) < 2:
        return sha256(b"\x00" + leaves[0] if leaves else b"").digest()
    k = 1
    while 2 * k < len(leaves):
        k *= 2
    return sha256(b"\x01" + tree_hash(leaves[:k]) + tree_hash(leaves[k:])).digest()


def test_the_tree_is_that_of_rfc_6962_at_every_size_and_resumes_from_its_edge():
    leaves, tree = [bytes([n]) * (n % 5) for n in range(130)], Tree()
    for size, leaf in enumerate(leaves):
        assert tree.root == tree_hash(leaves[:size])
        tree = Tree.from_edge(size, b"".join(tree.edge)).with_leaf(leaf)


@given(st.lists(st.binary(max_size=70), max_size=40))
def test_the_tree_agrees_with_its_plain_twin(leaves):
    assert Tree.of(leaves).root == tree_hash(leaves)


def test_the_specifications_example_verifies():
    key = Verifier.parse(KEY)
    assert (key.id.hex(), str(key)) == ("530d903a", KEY)
    assert key.open(NOTE) == "This is an example message.\n"


@pytest.mark.parametrize(
    "note",
    [
        NOTE.replace("example message", "example massage"),
        NOTE.replace("Uw2QOkn8", "Uw2QOkn9"),
        NOTE.replace("— example.com/foo", "— example.com/bar"),
        NOTE.replace("—", "-"),
        NOTE.replace("\n\n", "\n"),
        NOTE[:-1],
        NOTE + "\n",
        "",
    ],
)
def test_a_changed_note_does_not(note):
    with pytest.raises(BadNote):
        Verifier.parse(KEY).open(note)


@pytest.mark.parametrize(
    "key", [KEY.replace("530d", "530e"), KEY.replace("+Aek", "+Aok"), KEY[:-4], "", "a+b+c"]
)
def test_a_damaged_key_is_refused(key):
    with pytest.raises(InvalidInput, match="not a verifier key"):
        Verifier.parse(key)


def test_a_checkpoint_opens_beside_a_cosignature_and_only_under_its_own_origin():
    signer, other = Signer("log.example/1", bytes(32)), Signer("witness.example", bytes(range(32)))
    text = f"log.example/1\n3\n{'A' * 43}=\n"
    assert str(Checkpoint("log.example/1", 3, bytes(32))) == text
    cosigned = other.sign(text) + signer.sign(text).rpartition("\n\n")[2]
    assert Checkpoint.open(cosigned, signer.verifier) == ("log.example/1", 3, bytes(32))
    with pytest.raises(BadNote, match="not a checkpoint of witness"):
        Checkpoint.open(cosigned, other.verifier)


def test_the_permanent_forms():
    table = write_table(["code", "rate"], [("Б", None), ("A,1", "1.50"), ("A", 2)])
    assert table == 'code,rate\n"A,1",1.50\nA,2\nБ,\n'.encode()
    assert read_table(table)[0] == {"code": "A,1", "rate": "1.50"}
    assert canonical({"b": [1, None], "a": "Б"}) == '{"a":"\\u0411","b":[1,null]}'
