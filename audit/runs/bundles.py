"""The stored form of a run's inputs and results: plain data only, never code.

    MAGIC | header length (8 bytes, little-endian) | header (JSON) | array buffers

The header is the bundle itself. What JSON lacks is an object with a "$" key, and an array's points at its
raw little-endian buffer. The name is SHA-256 of these bytes; zstandard compresses them for storage.
docs/audit.md describes the format in full. Stored bundles are read for ever: only add to it.
"""

import hashlib
import json
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from enum import Enum
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import zstandard

from core.i18n import Message

Bundle: TypeAlias = dict[str, Any]
"""Names to frames, arrays and JSON values, nested freely; dates, decimals and messages count as values."""

MAGIC = b"KASERISK-BUNDLE1"
_ALIGNMENT = 16
_HEADER_START = len(MAGIC) + 8
_PARSERS: dict[str, Callable[[Any], Any]] = {
    "float": float,
    "decimal": Decimal,
    "datetime": datetime.fromisoformat,
    "date": date.fromisoformat,
    "time": time.fromisoformat,
    "missing": {"NaT": pd.NaT, "<NA>": pd.NA}.__getitem__,
}


@dataclass(frozen=True)
class Packed:
    """A bundle ready to store."""

    digest: str
    size: int
    compressed: bytes


def encode(bundle: Mapping[str, Any]) -> bytearray:
    """The bundle's bytes. Equal bundles give equal bytes."""
    writer = _Writer()
    header = json.dumps(writer.value(bundle), separators=(",", ":"), allow_nan=False).encode()
    header += b" " * (-(_HEADER_START + len(header)) % _ALIGNMENT)
    return bytearray().join([MAGIC, len(header).to_bytes(8, "little"), header, *writer.buffers])


def decode(data: bytearray) -> Bundle:
    """The bundle that `encode` was given. Its arrays share the memory of `data`."""
    if not data.startswith(MAGIC):
        raise ValueError("This is not a kaserisk bundle.")
    end = _HEADER_START + int.from_bytes(data[len(MAGIC) : _HEADER_START], "little")
    buffers = memoryview(data)[end:]
    return json.loads(data[_HEADER_START:end], object_hook=lambda node: _read(node, buffers))


def pack(data: bytearray) -> Packed:
    """Name and compress an encoded bundle."""
    return Packed(digest(data), len(data), zstandard.ZstdCompressor(level=1).compress(data))


def unpack(compressed: bytes | memoryview) -> bytearray:
    """The encoded bundle that `pack` was given; nothing if the bytes are damaged, which no name matches."""
    try:
        return bytearray(zstandard.ZstdDecompressor().decompress(compressed))
    except (zstandard.ZstdError, TypeError):
        return bytearray()


def digest(data: bytearray) -> str:
    """The name of an encoded bundle."""
    return hashlib.sha256(data).hexdigest()


class _Writer:
    """Turns values into header nodes, collecting the arrays' buffers on the way."""

    def __init__(self) -> None:
        self.buffers: list[Any] = []
        self.length = 0

    def value(self, value: Any) -> Any:
        if value is None or type(value) in (str, int, bool):
            return value
        if isinstance(value, list):
            return [self.value(item) for item in value]
        if isinstance(value, tuple):
            return {"$": "tuple", "items": self.value(list(value))}
        if isinstance(value, Mapping):
            if all(isinstance(key, str) and key != "$" for key in value):
                return {key: self.value(item) for key, item in value.items()}
            return {"$": "map", "items": [[self.value(key), self.value(item)] for key, item in value.items()]}
        if isinstance(value, np.ndarray):
            return self.objects(value) if value.dtype == object else self.array(value)
        if isinstance(value, pd.DataFrame):
            return {
                "$": "frame",
                "index": self.index(value.index),
                "names": self.index(value.columns),
                "columns": [self.column(column) for _, column in value.items()],
            }
        if isinstance(value, pd.Series):
            index, name = self.index(value.index), self.value(value.name)
            return {"$": "series", "index": index, "name": name, "column": self.column(value)}
        return self.scalar(value)

    def scalar(self, value: Any) -> Any:
        if isinstance(value, np.datetime64 | np.timedelta64):
            return {"$": "scalar", "array": self.array(np.asarray(value))}
        if isinstance(value, np.generic):
            return self.value(value.item())
        if isinstance(value, Enum):
            return self.value(value.value)
        if isinstance(value, Message):
            return {"$": "message", "text": value.template, "params": self.value(value.params)}
        if isinstance(value, float):
            return value if math.isfinite(value) else {"$": "float", "text": repr(value)}
        if value is pd.NaT or value is pd.NA:
            return {"$": "missing", "text": str(value)}
        for tag, kind in (("decimal", Decimal), ("datetime", datetime), ("date", date), ("time", time)):
            if isinstance(value, kind):
                return {"$": tag, "text": str(value)}
        raise TypeError(f"A bundle cannot hold a {type(value).__name__}: {value!r}")

    def array(self, array: np.ndarray) -> dict[str, Any]:
        if array.dtype.kind not in "biufMmU":
            raise TypeError(f"A bundle cannot hold an array of {array.dtype}.")
        flat = np.ascontiguousarray(array, array.dtype.newbyteorder("<")).reshape(-1)
        node = {"$": "array", "dtype": flat.dtype.str, "shape": list(array.shape), "offset": self.length}
        padding = bytes(-flat.nbytes % _ALIGNMENT)
        self.buffers += [flat.view(np.uint8).data, padding]
        self.length += flat.nbytes + len(padding)
        return node

    def objects(self, array: np.ndarray) -> dict[str, Any]:
        """Text and dates repeat, so they are stored once each, with a code per element."""
        flat = array.reshape(-1)
        node = {"$": "objects", "shape": list(array.shape)}
        if set(map(type, flat)) <= {str, date, type(None)}:
            codes, distinct = pd.factorize(flat)
            return node | {"items": self.value(list(distinct)), "codes": self.array(codes.astype(np.int32))}
        return node | {"items": self.value(list(flat))}

    def column(self, column: pd.Series | pd.Index) -> dict[str, Any]:
        dtype = column.dtype
        if isinstance(dtype, pd.CategoricalDtype):
            values = pd.Categorical(column)
            categories, codes = self.index(values.categories), self.array(values.codes)
            return {"$": "categories", "categories": categories, "codes": codes, "ordered": values.ordered}
        if isinstance(dtype, pd.DatetimeTZDtype):
            utc = pd.DatetimeIndex(column).tz_convert(None).to_numpy()
            return {"$": "moments", "utc": self.array(utc), "zone": str(dtype.tz)}
        if isinstance(dtype, np.dtype):
            return self.value(column.to_numpy())
        items = self.objects(column.to_numpy(dtype=object, na_value=None))  # type: ignore[call-overload]
        return {"$": "nullable", "dtype": dtype.name, "items": items}

    def index(self, index: pd.Index) -> dict[str, Any]:
        if isinstance(index, pd.RangeIndex):
            return {"$": "range", "bounds": [index.start, index.stop, index.step], "name": index.name}
        levels = [self.column(index.get_level_values(level)) for level in range(index.nlevels)]
        return {"$": "index", "levels": levels, "names": self.value(list(index.names))}


def _read(node: dict[str, Any], buffers: memoryview) -> Any:
    """The value of one header node, whose children have been read already."""
    tag = node.get("$")
    if tag is None:
        return node
    if tag == "array":
        return np.frombuffer(buffers, node["dtype"], math.prod(node["shape"]), node["offset"]).reshape(
            node["shape"]
        )
    if tag in _PARSERS:
        return _PARSERS[tag](node["text"])
    return _BUILDERS[tag](node)


def _objects(node: dict[str, Any]) -> np.ndarray:
    items = np.fromiter([*node["items"], None], object)  # the code -1 picks the None
    return (items[node["codes"]] if "codes" in node else items[:-1]).reshape(node["shape"])


def _series(column: Any) -> pd.Series:
    return pd.Series(column, dtype=column.dtype, copy=False)


def _index(node: dict[str, Any]) -> pd.Index:
    levels = [
        pd.Index(level, dtype=level.dtype, name=name, tupleize_cols=False)
        for level, name in zip(node["levels"], node["names"], strict=True)
    ]
    return pd.MultiIndex.from_arrays(levels) if len(levels) > 1 else levels[0]


def _frame(node: dict[str, Any]) -> pd.DataFrame:
    # Of bare arrays, pandas would guess another type only for those of objects.
    columns = (_series(each) if each.dtype == object else each for each in node["columns"])
    frame = pd.DataFrame(dict(enumerate(columns)), index=pd.RangeIndex(len(node["index"])), copy=False)
    frame.index, frame.columns = node["index"], node["names"]
    return frame


_BUILDERS: dict[str, Callable[[dict[str, Any]], Any]] = {
    "tuple": lambda node: tuple(node["items"]),
    "map": lambda node: dict(node["items"]),
    "message": lambda node: Message(node["text"], node["params"]),
    "scalar": lambda node: node["array"][()],
    "objects": _objects,
    "categories": lambda node: pd.Categorical.from_codes(node["codes"], node["categories"], node["ordered"]),
    "moments": lambda node: pd.DatetimeIndex(node["utc"], tz="UTC").tz_convert(node["zone"]).array,
    "nullable": lambda node: pd.array(node["items"], dtype=node["dtype"]),
    "range": lambda node: pd.RangeIndex(*node["bounds"]).rename(node["name"]),
    "index": _index,
    "series": lambda node: _series(node["column"]).set_axis(node["index"]).rename(node["name"]),
    "frame": _frame,
}
