"""Any record of numbers as a labelled Float64MultiArray, for signals between processes.

Each field is one entry of `layout.dim`, with its name and the count of its numbers. A complex
number is two, a member of an enumeration is its index, and None is none.
"""

from array import array
from collections.abc import Callable
from enum import Enum
from types import NoneType
from typing import Any, Generic, TypeVar, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray
from std_msgs.msg import Float64MultiArray, MultiArrayDimension

from stsafe_ros.errors import InputError

T = TypeVar("T")
Numbers = Any  # an array("d")
Pair = tuple[Callable[[Any], Any], Callable[[Numbers], Any]]  # to numbers, and back


class Codec(Generic[T]):
    """For a NamedTuple or a dataclass, driven by its type hints."""

    def __init__(self, kind: type[T]) -> None:
        self._kind = kind
        self._fields = {name: _pair(hint) for name, hint in get_type_hints(kind).items()}
        self._message = Float64MultiArray()
        self._message.layout.dim = [MultiArrayDimension(label=name) for name in self._fields]

    def encode(self, value: T) -> Float64MultiArray:
        """The message is reused by the next call."""
        data = array("d")
        for dim in self._message.layout.dim:
            start = len(data)
            data.extend(self._fields[dim.label][0](getattr(value, dim.label)))
            dim.size = len(data) - start
        self._message.data = data
        return self._message

    def decode(self, message: Float64MultiArray) -> T:
        dims, data = message.layout.dim, message.data
        if [dim.label for dim in dims] != list(self._fields):
            raise InputError(
                f"a {self._kind.__name__} with other fields arrived; "
                "run the same version of stsafe_ros in every process"
            )
        values, start = [], 0
        for dim, (_, read) in zip(dims, self._fields.values(), strict=True):
            values.append(read(data[start : start + dim.size]))
            start += dim.size
        return self._kind(*values)


def _pair(hint: Any) -> Pair:
    if NoneType in get_args(hint):
        write, read = _pair(get_args(hint)[0])
        return (lambda v: () if v is None else write(v)), (lambda n: read(n) if n else None)
    if get_origin(hint) is np.ndarray or get_origin(hint) is NDArray:
        return _array_pair(_element(hint))
    if hint is complex:
        return (lambda v: (v.real, v.imag)), (lambda n: complex(*n))
    if hint in (float, int, bool):
        return (lambda v: (float(v),)), (lambda n: hint(n[0]))
    if issubclass(hint, Enum):
        members = list(hint)
        return (lambda v: (members.index(v),)), (lambda n: members[int(n[0])])
    if issubclass(hint, tuple):  # of floats, such as a Pose
        return tuple, (lambda n: hint(*n))
    raise TypeError(f"{hint} cannot be sent as numbers")


def _element(hint: Any) -> Any:
    """The scalar type of an NDArray, however this NumPy spells the hint."""
    while get_args(hint):
        hint = get_args(hint)[-1]
    return hint


def _array_pair(element: Any) -> Pair:
    wide = complex if np.dtype(element).kind == "c" else float
    return (
        lambda v: array("d", np.asarray(v, wide).tobytes()),
        lambda n: np.array(n, float).view(wide).astype(element, copy=False),
    )
