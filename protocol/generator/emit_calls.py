"""calls.h and calls.c: each call's opcode, and the encoders and decoders of its request and its reply.

A request holds the inputs, then what the worker needs to know of the outputs: the ids of objects to create, the room
in arrays and the types in pNext chains. A reply holds the return value, then the outputs.
"""

from .api import Api, Unsupported, opcode
from .coding import Coder
from .registry import Command, Field
from .source import Files, Lines, Module, block, each, function


def inputs(api: Api, command: Command) -> list[Field]:
    """A recorded command's buffer is that of its batch."""
    params = api.wire_params(command)[1 if command.recorded else 0:]
    return [p for p in params if p not in api.outputs(command)]


class Outputs:
    """The statements for one command's output parameters."""

    def __init__(self, api: Api, command: Command, prefix: str) -> None:
        self.api = api
        self.prefix = prefix
        self.items = api.outputs(command)
        self.coder = Coder(api, command.stem, command.params, prefix)
        self.created = api.created(command)

    def counter(self, item: Field) -> Field | None:
        """The parameter that brings an array's capacity in and takes its length out."""
        return next((p for p in self.items if p.name == item.length), None)

    def values(self) -> list[Field]:
        counters = [self.counter(p) for p in self.items]
        return [p for p in self.items if p is not self.created and p not in counters]

    def count(self, item: Field) -> str:
        return ("*" if self.counter(item) else "") + self.coder.count(item)

    def stype(self, item: Field) -> str | None:
        struct = self.api.structs.get(item.type)
        if struct and any(m.pointers for m in struct.body):
            raise Unsupported(f"{item.type}: an output that holds pointers")
        return struct.stype if struct else None

    def put_request(self) -> Lines:
        lines = self.coder.put_elements(self.created, self.created.name, self.count(self.created)) \
            if self.created else []
        for item in self.values():
            body = [f"vkf_put_u64(w, {self.count(item)});"] if self.counter(item) else []
            if self.stype(item):
                body += each(self.count(item), [f"vkf_put_shape(w, {item.name}[i].pNext);"])
            lines += block(f"if (vkf_put_present(w, {item.name}))", body) if self.counter(item) else body
        return lines

    def get_request(self) -> Lines:
        lines = []
        if item := self.created:
            lines += [f"out->id_count = r->error ? 0 : {self.count(item)};",
                      "out->ids = vkf_get_array(r, out->id_count, sizeof *out->ids);",
                      f"out->{item.name} = vkf_get_room(r, out->id_count, sizeof({item.type}));"]
        for item in self.values():
            place = self.prefix + item.name
            size = "1" if item.type == "void" else f"sizeof({item.type})"
            body = [f"{place} = vkf_get_room(r, {self.count(item)}, {size});"]
            if stype := self.stype(item):
                body += block(f"for (uint64_t i = 0; !r->error && i < {self.count(item)}; i++)",
                              [f"{place}[i].sType = {stype};", f"{place}[i].pNext = vkf_get_shape(r);"])
            if counter := self.counter(item):
                lines += [f"out->{counter.name} = vkf_get_room(r, 1, sizeof({counter.type}));", f"{place} = NULL;"]
                body = block("if (vkf_get_present(r, false))", [f"{self.count(item)} = vkf_get_size(r);", *body])
            lines += body
        return lines

    def put_reply(self) -> Lines:
        lines = each("in->id_count", [f"vkf_put_present(w, in->{self.created.name}[i]);"]) if self.created else []
        for item in self.values():
            pointer = self.prefix + item.name
            body = self.coder.put_elements(item, pointer, self.count(item))
            if self.counter(item):
                body = [f"vkf_put_u64(w, {self.count(item)});", *block(f"if ({pointer})", body)]
            lines += body
        return lines

    def get_reply(self) -> Lines:
        lines = []
        if item := self.created:
            lines += each(self.count(item),
                          ["if (!vkf_get_present(r, false))", f"    {item.name}[i] = VK_NULL_HANDLE;"])
        for item in self.values():
            if size := self.coder.plain_size(item):
                body = [f"vkf_get(r, {item.name}, (size_t){self.count(item)} * {size});"]
            elif self.stype(item):
                body = each(self.count(item), [f"vkf_fill_{item.type}(r, &{item.name}[i]);"])
            else:
                body = each(self.count(item), [self.coder.get_one(item, f"{item.name}[i]")])
            if self.counter(item):
                body = [f"{self.count(item)} = vkf_get_count(r, {item.name} ? {self.count(item)} : SIZE_MAX);",
                        *block(f"if ({item.name})", body)]
            lines += body
        return lines


def args_members(api: Api, command: Command) -> Lines:
    members = [(p.declaration.removeprefix("const ") if p.dimensions else p.declaration) + ";"
               for p in api.wire_params(command)]
    if api.created(command):
        members += ["const uint64_t *ids;", "uint32_t id_count;"]
    return members + ([f"{command.returns} result;"] if command.returns != "void" else [])


def emit_command(api: Api, module: Module, command: Command) -> None:
    stem = command.stem
    args = f"struct vkf_args_{stem}"
    module.header += ["", f"#define VKF_OP_{stem} {opcode(command):#010x}u",
                      *block(args, args_members(api, command), ";")]

    put = Coder(api, stem, command.params, "").put(inputs(api, command)) + Outputs(api, command, "").put_request()
    get = Coder(api, stem, command.params, "out->").get(inputs(api, command))
    if outputs := Outputs(api, command, "out->").get_request():
        get += ["if (r->error)", "    return;", *outputs]
    module.define(f"void vkf_get_{stem}(struct vkf_reader *r VKF_UNUSED, {args} *out VKF_UNUSED)", get)
    if command.recorded:
        params = "".join(f", {p.declaration}" for p in inputs(api, command))
        module.header += function(
            f"static inline void vkf_record_{stem}(struct vkf_writer *w{params})",
            [f"size_t start = vkf_put_start(w, VKF_OP_{stem});", *put, "vkf_put_length(w, start);"])
        return

    params = "".join(f", {p.declaration} VKF_UNUSED" for p in api.wire_params(command))
    module.define(f"void vkf_put_{stem}(struct vkf_writer *w{params})", put)
    returns = command.returns != "void"
    module.define(f"void vkf_put_reply_{stem}(struct vkf_writer *w VKF_UNUSED, const {args} *in VKF_UNUSED)",
                  ["vkf_put(w, &in->result, sizeof in->result);"] * returns + Outputs(api, command, "in->").put_reply())
    body = Outputs(api, command, "").get_reply()
    if returns:
        body = [f"{command.returns} result;", "vkf_get(r, &result, sizeof result);", *body, "return result;"]
    module.define(f"{command.returns} vkf_get_reply_{stem}(struct vkf_reader *r VKF_UNUSED{params})", body)


def emit(api: Api) -> Files:
    module = Module("calls", ["generated/structs.h"], [])
    for command in api.wire_commands:
        emit_command(api, module, command)
    cases = [f'case VKF_OP_{c.stem}: return "{c.name}";' for c in api.wire_commands]
    module.define("const char *vkf_opcode_name(uint32_t opcode)",
                  block("switch (opcode)", [*cases, 'default: return "an unknown call";']))
    return module.files()
