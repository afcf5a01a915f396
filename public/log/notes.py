"""Notes signed with Ed25519, and the checkpoints that they carry: C2SP signed-note and tlog-checkpoint."""

from __future__ import annotations

import re
from base64 import b64decode, b64encode
from dataclasses import dataclass
from hashlib import sha256
from typing import NamedTuple

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from core.errors import InvalidInput
from core.i18n import msg

ED25519 = b"\x01"
ID_SIZE = 4
_BASE64 = r"(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?"
_KEY = re.compile(r"([^\s+]+)\+[0-9a-f]{8}\+([A-Za-z0-9+/]{44})")
_SIGNATURE = re.compile(rf"— ([^\s+]+) ({_BASE64})")
_CHECKPOINT = re.compile(r"([^\n]+)\n(0|[1-9][0-9]{0,18})\n([A-Za-z0-9+/]{43}=)\n(?:[^\n]+\n)*")
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f]")


class BadNote(InvalidInput):
    """A note is malformed, or the key has not signed it."""


@dataclass(frozen=True)
class Verifier:
    """A named public key. Its text is `name+hex id+base64(0x01 + key)`."""

    name: str
    key: bytes

    @classmethod
    def parse(cls, text: str) -> Verifier:
        if found := _KEY.fullmatch(text.strip()):
            verifier = cls(found[1], b64decode(found[2])[1:])
            if str(verifier) == text.strip():  # so the type of key and its id are right
                return verifier
        raise InvalidInput(msg("“%(value)s” is not a verifier key.", value=text.strip()[:200]))

    def __str__(self) -> str:
        return f"{self.name}+{self.id.hex()}+{b64encode(ED25519 + self.key).decode()}"

    @property
    def id(self) -> bytes:
        return sha256(self.name.encode() + b"\n" + ED25519 + self.key).digest()[:ID_SIZE]

    def open(self, note: str) -> str:
        """The text of a note that this key has signed. Other keys' signatures are passed over."""
        text, blank, signed = note.rpartition("\n\n")
        lines = [_SIGNATURE.fullmatch(line) for line in signed.removesuffix("\n").split("\n")]
        if not (blank and signed.endswith("\n") and all(lines)) or _CONTROL.search(note):
            raise BadNote(msg("The checkpoint is not a signed note."))
        named = [b64decode(line[2]) for line in lines if line and line[1] == self.name]
        own = [signature[ID_SIZE:] for signature in named if signature[:ID_SIZE] == self.id]
        if not own or not all(self._signed(f"{text}\n", signature) for signature in own):
            raise BadNote(msg("The checkpoint is not signed by the key %(key)s.", key=str(self)))
        return f"{text}\n"

    def _signed(self, text: str, signature: bytes) -> bool:
        try:
            Ed25519PublicKey.from_public_bytes(self.key).verify(signature, text.encode())
        except InvalidSignature:
            return False
        return True


class Signer:
    def __init__(self, name: str, seed: bytes) -> None:
        self._key = Ed25519PrivateKey.from_private_bytes(seed)
        self.verifier = Verifier(name, self._key.public_key().public_bytes_raw())

    def sign(self, text: str) -> str:
        """The note of `text`, which ends with a newline."""
        signature = b64encode(self.verifier.id + self._key.sign(text.encode())).decode()
        return f"{text}\n— {self.verifier.name} {signature}\n"


class Checkpoint(NamedTuple):
    origin: str
    size: int
    root: bytes

    def __str__(self) -> str:
        return f"{self.origin}\n{self.size}\n{b64encode(self.root).decode()}\n"

    @classmethod
    def open(cls, note: str, key: Verifier) -> Checkpoint:
        """What `key` has signed about the log whose origin is the key's name."""
        found = _CHECKPOINT.fullmatch(key.open(note))
        if not found or found[1] != key.name:
            raise BadNote(msg("The signed text is not a checkpoint of %(origin)s.", origin=key.name))
        return cls(found[1], int(found[2]), b64decode(found[3]))
