"""Named tuples that kernels pass to their helpers as one pointer.

numba would copy every word of every array in a tuple at each call. For a tuple of dozens of arrays,
that is most of the code that it has to compile.
"""

from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

from epilayers.support.sources import digest

Class = TypeVar("Class", bound=type)


def by_reference(cls: Class) -> Class:
    """For a named tuple that Python makes. Kernels can only read its fields, and by name.

    Its arrays last as long as the call from Python, so a kernel must not return one.
    """

    @typeof_impl.register(cls)
    def _(value: Any, context: Any) -> _Reference:
        return _Reference(type(value), tuple(typeof_impl(field, context) for field in value))

    return cls


class _Reference(types.Type):
    def __init__(self, instance_class: Any, fields: tuple[Any, ...]) -> None:
        self.instance_class, self.fields = instance_class, fields
        # The name goes into those of compiled functions, so it must tell the fields' types apart.
        super().__init__(f"{instance_class.__name__}_{digest((instance_class, fields))}")

    @property
    def key(self) -> Any:
        return self.instance_class, self.fields


@register_model(_Reference)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Reference) -> None:
        fields = manager.lookup(types.Tuple(kind.fields)).get_value_type()
        super().__init__(manager, kind, fields.as_pointer())


@unbox(_Reference)
def _unbox(kind: _Reference, value: Any, context: Any) -> NativeValue:
    """The fields are laid out on the stack of the function that Python calls."""
    fields = types.Tuple(kind.fields)
    native = context.unbox(fields, value)
    if context.context.enable_nrt:  # Python's own tuple keeps the arrays alive
        context.context.nrt.decref(context.builder, fields, native.value)
    pointer = cgutils.alloca_once_value(context.builder, native.value)
    return NativeValue(pointer, native.is_error, native.cleanup)


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:  # type: ignore[override]
        return dict(zip(kind.instance_class._fields, kind.fields, strict=True)).get(name)


@lower_getattr_generic(_Reference)
def _field(context: Any, builder: Any, kind: _Reference, pointer: Any, name: str) -> Any:
    index = kind.instance_class._fields.index(name)
    field, place = kind.fields[index], cgutils.gep_inbounds(builder, pointer, 0, index)
    if not isinstance(field, types.Array):
        return _load(builder, place)
    return builder.call(_array_reader(context.data_model_manager[field], builder.module), [place])


def _array_reader(model: Any, module: Any) -> Any:
    """A function, so that its code is written once. Its arrays count no references."""
    layout = model.get_value_type()
    kind = ir.FunctionType(layout, [layout.as_pointer()])
    reader = cgutils.get_or_insert_function(module, kind, f"epilayers_read_{digest(str(layout))}")
    if reader.is_declaration:
        reader.linkage = "linkonce_odr"
        reader.attributes.add("alwaysinline")
        builder, array = ir.IRBuilder(reader.append_basic_block()), layout(None)
        for part in ("nitems", "itemsize", "data", "shape", "strides"):
            index = model.get_field_position(part)
            value = _load(builder, cgutils.gep_inbounds(builder, reader.args[0], 0, index))
            array = builder.insert_value(array, value, index)
        builder.ret(array)
    return reader


def _load(builder: Any, place: Any) -> Any:
    """Word by word, each marked as constant, so that the compiler may keep it in a register."""
    kind = place.type.pointee
    if not isinstance(kind, ir.Aggregate):
        value = builder.load(place)
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value
    value = kind(ir.Undefined)
    for index in range(len(kind)):
        item = _load(builder, cgutils.gep_inbounds(builder, place, 0, index))
        value = builder.insert_value(value, item, index)
    return value
