"""Frozen dataclasses as JSON values and back, led by their type annotations.

A field that a document lacks takes its default, so older files stay readable when a field is added. A network
stands as the names of its shut pipes and an array of JSON text, so all the tests of one drawing share one copy.
The curves of a result, of which a town has hundreds, are joined into one array for each of their fields.
"""

import base64
import dataclasses
import functools
import json
import types
from collections import deque
from collections.abc import Callable, Sequence
from datetime import datetime
from typing import Any, Generic, Literal, TypeVar, Union, cast, get_args, get_origin, get_type_hints

import numpy as np

from core.analysis.result import Scan, WallProfile
from core.campaigns.drawings import same_network, shut_pipes, with_shut
from core.campaigns.hdf5 import damaged
from core.campaigns.samples import Array, Samples
from core.networks.model import Network

T = TypeVar("T")
Document = Any  # JSON values, with `Samples` where there are arrays
Loader = Callable[[Samples], Array]


class UnknownField(ValueError):
    """The document holds more than this version of the program knows."""


class Stored(Generic[T]):
    """A recording or a result whose arrays stay on disk until they are needed.

    `outline` is the value with every array empty: enough for names, marks, verdicts and leaks.
    """

    def __init__(self, kind: type[T], document: Document) -> None:
        self._kind = kind
        self.document = document
        self.samples: list[Samples] = []
        self.outline: T = decode(kind, document, self._note)

    @classmethod
    def of(cls, value: T) -> "Stored[T]":
        return cls(type(value), encode(value))

    def load(self) -> T:
        """The whole value. Raises InputError if its file has gone or is damaged."""
        return decode(self._kind, self.document, Samples.load)

    def changed(self, **fields: Any) -> "Stored[T]":
        """Like `dataclasses.replace`, without loading anything."""
        return Stored(self._kind, self.document | {name: encode(value) for name, value in fields.items()})

    def _note(self, samples: Samples) -> Array:
        self.samples.append(samples)
        return np.empty(0)


def encode(value: Any) -> Document:
    if isinstance(value, np.generic):
        return value.item()
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, tuple | list):
        if value and isinstance(value[0], Scan | WallProfile):
            return _joined(value)
        return [encode(item) for item in value]
    if isinstance(value, Stored):
        return value.document
    if isinstance(value, np.ndarray):
        return Samples.of(value)
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, bytes):
        return base64.b64encode(value).decode()
    if isinstance(value, Network):
        packed = _packed(with_shut(value, ()))
        return {"drawing": Samples(packed.key, packed.text), "shut": list(shut_pipes(value))}
    return {field.name: encode(getattr(value, field.name)) for field in dataclasses.fields(value)}


def decode(kind: type[T], document: Document, load: Loader = Samples.load) -> T:
    """Raises TypeError or ValueError if the document does not have the shape of `kind`."""
    return cast(T, _decoder(cast(Any, kind))(document, load))


@functools.cache
def _decoder(kind: Any) -> Callable[[Document, Loader], Any]:
    """Annotations are read once for each type, as a large campaign has tens of thousands of values."""
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Union, types.UnionType):
        (present,) = (_decoder(argument) for argument in arguments if argument is not types.NoneType)
        return lambda document, load: None if document is None else present(document, load)
    if origin is tuple and arguments[-1] is ...:
        each = _decoder(arguments[0])
        return functools.partial(_decode_items, each)
    if origin is tuple:
        parts = [_decoder(argument) for argument in arguments]
        return lambda document, load: tuple(part(item, load) for part, item in zip(parts, document, strict=True))
    if origin is Literal:
        return lambda document, _: arguments[arguments.index(document)]
    if origin is Stored:
        return lambda document, _: Stored(arguments[0], document)
    if origin is np.ndarray:
        return lambda document, load: document if isinstance(document, np.ndarray) else load(_expect(document, Samples))
    if kind is datetime:
        return lambda document, _: datetime.fromisoformat(document)
    if kind is bytes:
        return lambda document, _: base64.b64decode(document, validate=True)
    if kind is Network:
        return lambda document, _: with_shut(_unpacked(document["drawing"]), decode(tuple[str, ...], document["shut"]))
    if kind is float:
        return lambda document, _: float(_expect(document, int | float))
    if kind in (str, int, bool):
        return lambda document, _: _expect(document, kind)
    return _fields_decoder(kind)


def _joined(curves: Sequence[Any]) -> Document:
    """Each row has its own count of values in place of an array."""
    names = [name for name, value in vars(curves[0]).items() if isinstance(value, np.ndarray)]
    rows = [{name: len(v) if name in names else encode(v) for name, v in vars(curve).items()} for curve in curves]
    columns = {name: Samples.of(np.concatenate([getattr(curve, name) for curve in curves])) for name in names}
    return {"rows": rows, "columns": columns}


def _decode_items(each: Callable[[Document, Loader], Any], document: Document, load: Loader) -> tuple[Any, ...]:
    if not isinstance(document, dict):
        return tuple(each(item, load) for item in _expect(document, list))
    rows = [dict(_expect(row, dict)) for row in _expect(document["rows"], list)]
    for name, samples in _expect(document["columns"], dict).items():
        column, start = load(_expect(samples, Samples)), 0
        for row in rows:
            end = start + _expect(row[name], int)
            row[name], start = column[start:end], end
        if len(column) not in (0, start):  # an outline's columns are empty
            raise damaged(samples.place)
    return tuple(each(row, load) for row in rows)


def _fields_decoder(kind: Any) -> Callable[[Document, Loader], Any]:
    fields = {name: _decoder(hint) for name, hint in get_type_hints(kind).items()}
    return functools.partial(_decode_fields, kind, fields)


def _decode_fields(kind: Any, fields: dict[str, Any], document: Document, load: Loader) -> Any:
    if unknown := _expect(document, dict).keys() - fields.keys():
        raise UnknownField(min(unknown))
    return kind(**{name: fields[name](item, load) for name, item in document.items()})


def _expect(document: Document, kind: Any) -> Any:
    if not isinstance(document, kind):
        raise TypeError(f"Expected {kind}, found {type(document)}")
    return document


@dataclasses.dataclass(frozen=True, eq=False)
class _Packed:
    """A network with no pipe shut, and its JSON text."""

    drawing: Network
    key: str
    text: Array


_recent: deque[_Packed] = deque(maxlen=16)  # packing or unpacking 20,000 pipes takes a good part of a second


def _packed(drawing: Network) -> _Packed:
    packed = next((packed for packed in reversed(list(_recent)) if same_network(packed.drawing, drawing)), None)
    if packed is None:
        text = np.frombuffer(json.dumps(drawing, default=_stated, separators=(",", ":")).encode(), np.uint8)
        _recent.append(packed := _Packed(drawing, Samples.of(text).key, text))
    return packed


def _unpacked(document: Document) -> Network:
    samples = _expect(document, Samples)
    packed = next((packed for packed in list(_recent) if packed.key == samples.key), None)
    if packed is None:
        text = samples.load()
        drawing = _fields_decoder(Network)(json.loads(text.tobytes()), Samples.load)
        _recent.append(packed := _Packed(drawing, samples.key, text))
    return packed.drawing


def _stated(value: Any) -> Any:
    """The fields that differ from their defaults."""
    if isinstance(value, np.generic):
        return value.item()
    fields = dataclasses.fields(value)
    return {field.name: item for field in fields if (item := getattr(value, field.name)) != field.default}
