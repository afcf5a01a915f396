"""The file in which a witness keeps the key and the last checkpoint that passed."""

import json
import os
from pathlib import Path
from typing import NamedTuple

from core.errors import InvalidInput, Refused
from core.i18n import msg
from public.log.notes import Checkpoint, Verifier


class Memory(NamedTuple):
    key: Verifier
    note: str

    @property
    def checkpoint(self) -> Checkpoint:
        return Checkpoint.open(self.note, self.key)


def recall(path: Path) -> Memory | None:
    """None on a first visit. A damaged file is an error, since starting afresh would hide a rewritten log."""
    try:
        kept = json.loads(path.read_text(encoding="utf-8"))
        memory = Memory(Verifier.parse(kept["key"]), kept["checkpoint"])
        Checkpoint.open(memory.note, memory.key)
    except FileNotFoundError:
        return None
    except OSError as error:
        raise InvalidInput(msg("Cannot read %(path)s: %(cause)s.", path=path, cause=error.strerror)) from None
    except (InvalidInput, ValueError, LookupError, TypeError, AttributeError):
        raise InvalidInput(msg("%(path)s is not a witness's file, or is damaged.", path=path)) from None
    return memory


def keep(path: Path, memory: Memory, before: Memory | None) -> None:
    """Replace the file whole. The last checkpoint of each earlier key stays in it, as evidence."""
    draft = path.with_name(f"{path.name}.partial")
    try:
        earlier = json.loads(path.read_text(encoding="utf-8")).get("earlier", []) if before else []
        if before and before.key != memory.key:
            earlier.append({"key": str(before.key), "checkpoint": before.note})
        with draft.open("w", encoding="utf-8") as file:
            json.dump({"key": str(memory.key), "checkpoint": memory.note, "earlier": earlier}, file, indent=1)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise Refused(msg("Cannot write to %(path)s: %(cause)s.", path=path, cause=error.strerror)) from None
