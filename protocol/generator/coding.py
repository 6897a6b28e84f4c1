"""The C statements that encode and decode a list of members or parameters.

Values come first and pointers after them, so that an array's count is known by the time the array is read. A pointer
is one byte that says whether it is there, then what it points to.
"""

import math
import re
from dataclasses import dataclass

from .api import Api, Unsupported
from .policy.fields import DEVICE_ADDRESSES, TRANSLATED
from .registry import Field
from .source import Lines, block, each


def plain_layout(api: Api, name: str) -> tuple[int, int] | None:
    """Size and alignment of a type whose bytes in memory are its encoding on every ABI: no pointers, no padding."""
    if size := api.registry.scalar_sizes.get(name):
        return size, size
    if name in DEVICE_ADDRESSES:
        return 8, 8
    struct = api.registry.structs.get(name)
    if not struct or struct.stype:
        return None
    end, alignment = 0, 1
    for member in struct.members:
        is_changed = member.type == "char" or member.type in TRANSLATED
        layout = None if member.pointers or is_changed or ":" in member.declaration else plain_layout(api, member.type)
        if not layout or (not struct.union and end % layout[1]):
            return None
        size = layout[0] * element_count(api, member)
        end = max(end, size) if struct.union else end + size
        alignment = max(alignment, layout[1])
    return None if end % alignment else (end, alignment)


def element_count(api: Api, item: Field) -> int:
    return math.prod(int(api.registry.constants.get(api.registry.canonical(d), d)) for d in item.dimensions)


def scoped(expression: str) -> str:
    return expression.format("in").replace("scope.", "w->scope.")


@dataclass
class Coder:
    """`owner` is the name under which the policy knows these fields; `prefix` leads to one of them in C."""

    api: Api
    owner: str
    fields: list[Field]
    prefix: str

    def qualified(self, expression: str) -> str:
        names = "|".join(f.name for f in self.fields)
        return re.sub(rf"(?<![>.])\b({names})\b", rf"{self.prefix}\1", expression)

    def count(self, item: Field) -> str:
        return self.qualified(item.length or "1")

    def row_length(self, item: Field) -> str:
        """For an array of pointers: how many items the i-th one points to."""
        length = self.api.row_lengths.get(f"{self.owner}.{item.name}")
        if not length:
            raise Unsupported(f"{self.owner}.{item.name}: a pointer to pointers")
        return self.qualified(length)

    def selector(self, item: Field) -> str:
        """The further argument that a union's coder takes."""
        name = item.attributes.get("selector")
        return f", {self.prefix}{name}" if name else ""

    def plain_size(self, item: Field) -> int:
        if item.type == "void":
            return 1
        layout = plain_layout(self.api, item.type)
        return layout[0] if layout else 0

    def condition(self, item: Field) -> str | None:
        expression = self.api.read_only_if.get(f"{self.owner}.{item.name}")
        return scoped(expression) if expression else None

    def is_stride(self, item: Field) -> Field | None:
        return next((f for f in self.fields if f.pointers and f.attributes.get("stride") == item.name), None)

    def put_one(self, item: Field, value: str) -> str:
        if handle := self.api.registry.handles.get(item.type):
            if handle.dispatchable:
                return f"vkf_put_dispatchable(w, {value});"
            key = f"{self.owner}.{item.name}"
            use = next((self.api.uses[k] for k in (key, item.name, item.type) if k in self.api.uses), "NAME")
            if key in self.api.maybe_garbage:
                return f"vkf_put_handle_if_live(w, (uint64_t){value}, {handle.object_type}, VKF_USE_{use});"
            return f"vkf_put_handle(w, (uint64_t){value}, VKF_USE_{use});"
        if translate := TRANSLATED.get(item.type):
            return f"vkf_put_u32(w, {translate}({value}));"
        if item.type == "size_t":
            return f"vkf_put_u64(w, {value});"
        if size := self.plain_size(item):
            return f"vkf_put(w, &{value}, {size});"
        if item.type in self.api.structs:
            return f"vkf_put_{item.type}(w, &{value}{self.selector(item)});"
        raise Unsupported(f"{self.owner}.{item.name}: cannot encode a {item.type}")

    def get_one(self, item: Field, place: str) -> str:
        if handle := self.api.registry.handles.get(item.type):
            cast = f"({item.type})(uintptr_t)" if handle.dispatchable else f"({item.type})"
            return f"{place} = {cast}vkf_get_handle(r, {handle.object_type});"
        if item.type == "size_t":
            return f"{place} = vkf_get_size(r);"
        if size := self.plain_size(item):
            return f"vkf_get(r, &{place}, {size});"
        return f"vkf_get_{item.type}(r, &{place}{self.selector(item)});"

    def put_value(self, item: Field) -> Lines:
        value = self.prefix + item.name
        if item.dimensions:
            count = element_count(self.api, item)
            if size := self.plain_size(item):
                return [f"vkf_put(w, {value}, {size * count});"]
            return each(str(count), [self.put_one(item, f"{value}[i]")])
        if strided := self.is_stride(item):
            return [f"vkf_put_u32(w, {self.plain_size(strided)}); /* packed below */", f"(void){value};"]
        if condition := self.condition(item):
            zero = "VK_NULL_HANDLE" if item.type in self.api.registry.handles else "0"
            return block("", [f"{item.type} value = ({condition}) ? {value} : {zero};", self.put_one(item, "value")])
        return [self.put_one(item, value)]

    def get_value(self, item: Field) -> Lines:
        place = self.prefix + item.name
        if strided := self.is_stride(item):
            return [self.get_one(item, place), f"{place} = {self.plain_size(strided)};"]
        if not item.dimensions:
            return [self.get_one(item, place)]
        count = element_count(self.api, item)
        if item.type == "char":
            return [f"vkf_get(r, {place}, {count});", f"{place}[{count - 1}] = 0;"]
        if size := self.plain_size(item):
            return [f"vkf_get(r, {place}, {size * count});"]
        return each(str(count), [self.get_one(item, f"{place}[i]")])

    def put_elements(self, item: Field, pointer: str, count: str) -> Lines:
        size = self.plain_size(item)
        if item.pointers == 2 and item.type == "char":
            return each(count, [f"vkf_put_string(w, {pointer}[i]);"])
        if item.pointers == 2:
            return each(count, block(f"for (uint64_t j = 0; j < {self.row_length(item)}; j++)",
                                     [self.put_one(item, f"{pointer}[i][j]")]))
        if stride := item.attributes.get("stride"):
            return each(count, [f"vkf_put(w, (const char *){pointer} + i * {self.prefix}{stride}, {size});"])
        if size:
            return [f"vkf_put_array(w, {pointer}, {count}, {size});"]
        return each(count, [self.put_one(item, f"{pointer}[i]")])

    def put_pointer(self, item: Field) -> Lines:
        pointer = self.prefix + item.name
        if item.type == "void" and not item.length:
            if self.condition(item) == "false":
                return []
            raise Unsupported(f"{self.owner}.{item.name}: a host pointer")
        tests = [f"({c})" for c in [self.condition(item)] if c] + [pointer]
        if item.length == "null-terminated":
            return [f"if (vkf_put_present(w, {' && '.join(tests)}))", f"    vkf_put_string(w, {pointer});"]
        # The pointer of an empty array may be garbage.
        tests += [f"({self.count(item)}) != 0"] if item.length else []
        if not item.const:
            return [f"vkf_put_present(w, {' && '.join(tests)}); /* the driver fills it in */"]
        return block(f"if (vkf_put_present(w, {' && '.join(tests)}))",
                     self.put_elements(item, pointer, self.count(item)))

    def get_rows(self, item: Field, place: str, count: str) -> Lines:
        length = self.row_length(item)
        row = [f"{item.type} *row = vkf_get_items(r, {length}, sizeof *row);",
               *block(f"for (uint64_t j = 0; !r->error && j < {length}; j++)", [self.get_one(item, "row[j]")]),
               "rows[i] = row;"]
        # A row may be empty, so the input does not bound their number.
        return [f"const {item.type} **rows = vkf_get_room(r, {count}, sizeof *rows);",
                *block(f"for (uint64_t i = 0; !r->error && i < {count}; i++)", row), f"{place} = rows;"]

    def get_elements(self, item: Field, place: str, count: str) -> Lines:
        size = self.plain_size(item)
        if not item.const:
            return [f"{place} = vkf_get_room(r, {count}, sizeof *{place});"]
        if item.pointers == 2 and item.type != "char":
            return self.get_rows(item, place, count)
        if item.type == "uint8_t":
            return [f"{place} = vkf_get_in_place(r, {count});"]
        if size and item.pointers == 1:
            return [f"{place} = vkf_get_array(r, {count}, {size});"]
        element = "const char *" if item.pointers == 2 else item.type
        one = "items[i] = vkf_get_string(r);" if item.pointers == 2 else self.get_one(item, "items[i]")
        return [f"{element} *items = vkf_get_items(r, {count}, sizeof *items);",
                *block(f"for (uint64_t i = 0; !r->error && i < {count}; i++)", [one]), f"{place} = items;"]

    def get_pointer(self, item: Field) -> Lines:
        place = self.prefix + item.name
        if item.type == "void" and not item.length:
            return [f"{place} = NULL;"]
        may_be_null = item.optional or "noautovalidity" in item.attributes or self.condition(item)
        if item.length == "null-terminated":
            return [f"{place} = vkf_get_present(r, {int(not may_be_null)}) ? vkf_get_string(r) : NULL;"]
        required = "false" if may_be_null else f"({self.count(item)}) != 0"
        return [f"{place} = NULL;",
                *block(f"if (vkf_get_present(r, {required}))", self.get_elements(item, place, self.count(item)))]

    def put(self, items: list[Field]) -> Lines:
        return ([line for f in items if not f.pointers for line in self.put_value(f)] +
                [line for f in items if f.pointers for line in self.put_pointer(f)])

    def get(self, items: list[Field]) -> Lines:
        return ([line for f in items if not f.pointers for line in self.get_value(f)] +
                [line for f in items if f.pointers for line in self.get_pointer(f)])
