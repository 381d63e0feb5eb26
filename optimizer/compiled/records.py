"""Arrays of records, which is how compiled code keeps its data.

A kind of record is declared once, as a subclass of `Record` with a line for each field:

    class Window(Record):
        opens: int
        closes: int

`zeros(Window, count)` makes an array of them. In compiled code and in Python alike,
`windows[3].opens` reads or writes one field. In Python, `windows["opens"]` is the whole column.
"""

import typing
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Self, TypeVar, cast, overload

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]

_FIELD_TYPES = {int: np.int64, float: np.float64, bool: np.bool_, np.uint64: np.uint64}


class Record:
    """Declares the fields of a record. It has no instances: NumPy holds the data.

    A field is an `int`, a `float`, a `bool` or an `np.uint64`. Fields are inherited.
    """

    dtype: ClassVar[np.dtype[Any]]

    def __init_subclass__(cls) -> None:
        declared = typing.get_type_hints(cls)
        del declared["dtype"]
        for name in declared:
            if hasattr(np.record, name):
                raise TypeError(f"{cls.__name__}.{name} would be hidden by NumPy's own attribute.")
        fields = [(name, _FIELD_TYPES[kind]) for name, kind in declared.items()]
        cls.dtype = np.dtype((np.record, np.dtype(fields, align=True)))


Kind = TypeVar("Kind", bound=Record)
AnyKind = TypeVar("AnyKind", covariant=True)


class Records(Generic[AnyKind]):
    """The type of a NumPy array of one kind of record, so that mypy checks each field."""

    if TYPE_CHECKING:

        @overload
        def __getitem__(self, index: int | np.integer[Any]) -> AnyKind: ...
        @overload
        def __getitem__(self, index: str) -> NDArray[Any]: ...
        @overload
        def __getitem__(self, index: slice | NDArray[Any]) -> Self: ...
        def __getitem__(self, index: Any) -> Any: ...
        def __setitem__(self, index: Any, value: Any) -> None: ...
        def __iter__(self) -> Iterator[AnyKind]: ...
        def __len__(self) -> int: ...
        def copy(self) -> Self: ...


def zeros(kind: type[Kind], count: int = 1) -> Records[Kind]:
    """Return `count` records whose fields are all 0.

    A kernel can change only what is in an array, so even a single record comes in one.
    """
    return cast(Records[Kind], np.zeros(count, kind.dtype))
