"""The Merkle tree of RFC 6962, section 2.1, grown a leaf at a time."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from hashlib import sha256

HASH_SIZE = 32


@dataclass(frozen=True)
class Tree:
    """`edge` holds the roots of the complete subtrees, the largest first: one for each set bit of `size`."""

    size: int = 0
    edge: tuple[bytes, ...] = ()

    @classmethod
    def of(cls, leaves: Iterable[bytes]) -> Tree:
        return reduce(cls.with_leaf, leaves, cls())

    @classmethod
    def from_edge(cls, size: int, joined: bytes) -> Tree:
        """The tree whose `edge` was stored as one run of bytes."""
        return cls(size, tuple(joined[at : at + HASH_SIZE] for at in range(0, len(joined), HASH_SIZE)))

    def with_leaf(self, leaf: bytes) -> Tree:
        edge, node, size = list(self.edge), sha256(b"\x00" + leaf).digest(), self.size
        while size & 1:
            node, size = _node(edge.pop(), node), size >> 1
        return Tree(self.size + 1, (*edge, node))

    @property
    def root(self) -> bytes:
        if not self.edge:
            return sha256().digest()
        return reduce(lambda right, left: _node(left, right), reversed(self.edge))


def _node(left: bytes, right: bytes) -> bytes:
    return sha256(b"\x01" + left + right).digest()
