"""Named data that Python and compiled code share: structs, arrays of structs, and bundles of those.

Compiled code gets a struct or a bundle as one pointer, and reads a field with one load. Numba's own
containers count references on every call, which costs more than most of the search's functions do.
"""

import dataclasses
import mmap
from collections.abc import Sequence
from functools import cache
from math import prod
from typing import TYPE_CHECKING, Any, Generic, TypeVar, get_type_hints, overload

import numpy as np
from numba import typeof
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import NativeValue, infer_getattr, lower_getattr_generic, models, register_model, unbox
from numba.np.arrayobj import populate_array
from numpy.typing import DTypeLike, NDArray

_WORDS_PER_FIELD = 3  # an address and up to two dimensions
_known_types: dict[object, types.Type] = {}


class Struct:
    """Subclasses declare fields: `int`, `float`, `bool`, a NumPy scalar type or another `Struct`."""


AnyStruct = TypeVar("AnyStruct", bound=Struct)

if TYPE_CHECKING:

    class StructArray(Generic[AnyStruct]):
        @overload
        def __getitem__(self, index: int | tuple[int, int]) -> AnyStruct: ...
        @overload
        def __getitem__(self, index: slice | np.ndarray) -> "StructArray[AnyStruct]": ...
        def __getitem__(self, index: object) -> object: ...
        def __setitem__(
            self, index: int | tuple[int, int] | slice, rows: "AnyStruct | StructArray[AnyStruct]"
        ) -> None: ...
        def __len__(self) -> int: ...
        def __getattr__(self, column: str) -> Any: ...  # noqa: ANN401

else:
    StructArray = np.recarray


@cache
def _dtype(struct_type: type) -> np.dtype:
    if not issubclass(struct_type, Struct):
        return np.dtype(struct_type)
    fields = get_type_hints(struct_type)
    hidden = [name for name in fields if hasattr(np.record, name)]
    assert not hidden, f"Python would read NumPy's attributes in place of {struct_type.__name__}'s {hidden}."
    return np.dtype([(name, _dtype(kind)) for name, kind in fields.items()], align=True)


def struct_array(struct_type: type[AnyStruct], *shape: int) -> "StructArray[AnyStruct]":
    """Filled with zeros."""
    return np.zeros(shape, _dtype(struct_type)).view(np.recarray)  # type: ignore[return-value, arg-type]


def roomy_zeros(dtype: DTypeLike, *shape: int) -> NDArray[Any]:
    """For a large array of which little may be used: a page costs time and memory only once it is touched.

    `np.zeros` often clears the whole, and a plan to odds makes dozens of pricers.
    """
    pages = mmap.mmap(-1, max(1, prod(shape) * np.dtype(dtype).itemsize), access=mmap.ACCESS_COPY)
    return np.ndarray(shape, dtype, pages)


def roomy_struct_array(struct_type: type[AnyStruct], *shape: int) -> "StructArray[AnyStruct]":
    return roomy_zeros(_dtype(struct_type), *shape).view(np.recarray)  # type: ignore[return-value, arg-type]


def struct(struct_type: type[AnyStruct]) -> AnyStruct:
    """Filled with zeros. For the numbers that compiled code changes."""
    return struct_array(struct_type, 1)[0]


@dataclasses.dataclass(frozen=True, eq=False)
class Bundle:
    """A frozen dataclass of C-ordered arrays, structs and other bundles.

    Compiled code sees it as a header with each field's address and shape. The header of a bundle within it is
    part of its own, so that grouping fields costs nothing.
    """

    def __post_init__(self) -> None:
        values = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        header = np.array([word for value in values.values() for word in _describe(value)], dtype=np.intp)
        kinds = {name: _numba_type(value) for name, value in values.items()}
        vars(self).update(
            _header=header, _address=header.ctypes.data, _numba_type_=_BundleType(type(self).__name__, kinds)
        )


def _numba_type(value: Bundle | np.ndarray | np.record) -> types.Type:
    """Remembered, since Numba works out a struct's type anew each time, which takes most of a small solve."""
    if isinstance(value, Bundle):
        return typeof(value)
    key = type(value), value.dtype, value.ndim, value.flags.writeable
    if key not in _known_types:
        _known_types[key] = typeof(value)
    return _known_types[key]


def _describe(value: Bundle | np.ndarray | np.record) -> Sequence[int]:
    if isinstance(value, Bundle):
        return vars(value)["_header"].tolist()
    if isinstance(value, np.record):
        return value.base.ctypes.data, 0, 0  # type: ignore[attr-defined]
    assert value.flags.c_contiguous and value.ndim < _WORDS_PER_FIELD
    return (value.ctypes.data, *value.shape, 0)[:_WORDS_PER_FIELD]


class _BundleType(types.Type):
    def __init__(self, name: str, fields: dict[str, types.Type]) -> None:
        self.fields, self.offsets, self.words = fields, {}, 0
        for field, kind in fields.items():
            self.offsets[field] = self.words
            self.words += kind.words if isinstance(kind, _BundleType) else _WORDS_PER_FIELD
        # Numba hashes a type whenever it meets it, and a text keeps its hash.
        parts = (
            f"{field}: {kind.key if isinstance(kind, _BundleType) else kind}"
            for field, kind in fields.items()
        )
        self._layout = f"{name}({', '.join(parts)})"
        super().__init__(name)

    @property
    def key(self) -> object:
        return self._layout


register_model(_BundleType)(models.OpaqueModel)


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = _BundleType

    def generic_resolve(self, bundle: _BundleType, name: str) -> types.Type | None:  # type: ignore[override]
        return bundle.fields.get(name)


@unbox(_BundleType)
def _address_of(_: _BundleType, bundle: Any, unboxing: Any) -> NativeValue:  # noqa: ANN401
    address = unboxing.pyapi.object_getattr_string(bundle, "_address")
    pointer = unboxing.pyapi.long_as_voidptr(address)
    unboxing.pyapi.decref(address)
    return NativeValue(pointer)


@lower_getattr_generic(_BundleType)
def _load_field(context: Any, builder: Any, bundle: _BundleType, pointer: Any, name: str) -> Any:  # noqa: ANN401
    kind = bundle.fields[name]
    header = cgutils.gep(builder, builder.bitcast(pointer, cgutils.intp_t.as_pointer()), bundle.offsets[name])
    if isinstance(kind, _BundleType):
        return builder.bitcast(header, context.get_value_type(kind))

    def word(offset: int) -> object:
        value = builder.load(cgutils.gep(builder, header, offset))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))  # lets loops hoist it
        return value

    if not isinstance(kind, types.Array):
        return builder.inttoptr(word(0), context.get_value_type(kind))
    array = context.make_array(kind)(context, builder)
    item_size = cgutils.intp_t(context.get_abi_sizeof(context.get_data_type(kind.dtype)))
    shape = [word(1 + axis) for axis in range(kind.ndim)]
    strides = [item_size] if kind.ndim == 1 else [builder.mul(shape[1], item_size), item_size]
    data = builder.inttoptr(word(0), array.data.type)
    populate_array(array, data=data, shape=shape, strides=strides, itemsize=item_size, meminfo=None)
    return array._getvalue()
