"""structs.h and structs.c: an encoder and a decoder for each structure, and the table of those that chain."""

from .api import Api, Unsupported
from .coding import Coder, plain_layout, scoped
from .registry import Struct
from .source import Files, Lines, Module, block, function


def emit_union(api: Api, module: Module, union: Struct) -> None:
    """Only the member that the selector names is encoded, and none for a selector that this build does not know."""
    name = union.name
    put: Lines = []
    get: Lines = []
    for member in union.members:
        if not member.selections:
            raise Unsupported(f"{name}: a union that holds pointers, and has no selector")
        labels = [f"case {value}:" for value in member.selections]
        put += [*labels, *block("", [*Coder(api, name, [member], "in->").put([member]), "break;"])]
        get += [*labels, *block("", [*Coder(api, name, [member], "out->").get([member]), "break;"])]
    module.define(f"void vkf_put_{name}(struct vkf_writer *w, const {name} *in, uint32_t selector)",
                  block("switch (selector)", put))
    module.define(f"void vkf_get_{name}(struct vkf_reader *r, {name} *out, uint32_t selector)",
                  ["memset(out, 0, sizeof *out);", *block("switch (selector)", get)])


def emit_struct(api: Api, module: Module, struct: Struct) -> None:
    name = struct.name
    put = [scoped(api.sets_scope[name]) + ";"] if name in api.sets_scope else []
    put += Coder(api, name, struct.body, "in->").put(struct.body)
    get = Coder(api, name, struct.body, "out->").get(struct.body)
    put_head = f"void vkf_put_{name}(struct vkf_writer *w, const {name} *in)"
    get_head = f"void vkf_get_{name}(struct vkf_reader *r, {name} *out)"
    if not struct.stype:
        module.define(put_head, put)
        module.define(get_head, get)
        return

    if not struct.body:
        put, get = ["(void)w, (void)in;"], ["(void)r, (void)out;"]
    module.source += function(f"static void put_body_{name}(struct vkf_writer *w, const void *body)",
                              [f"const {name} *in = body;", *put])
    module.source += function(f"static void get_body_{name}(struct vkf_reader *r, void *body)",
                              [f"{name} *out = body;", *get])
    module.define(put_head, [f"put_body_{name}(w, in);", "vkf_put_chain(w, in->pNext);"])
    module.define(get_head, [f"out->sType = {struct.stype};", f"get_body_{name}(r, out);",
                             "out->pNext = vkf_get_chain(r);"])
    module.define(f"void vkf_fill_{name}(struct vkf_reader *r, {name} *out)",
                  [f"get_body_{name}(r, out);", "vkf_fill_chain(r, (void *)out->pNext);"])


def emit_chain_table(api: Api, module: Module) -> None:
    cases = []
    for struct in api.chained:
        name, applies = struct.name, "NULL"
        if condition := api.chained_only_if.get(name):
            applies = f"applies_{name}"
            module.source += function(f"static bool {applies}(const struct vkf_writer *w)",
                                      [f"return {scoped(condition)};"])
        cases += block(f"case {struct.stype}:", [
            f"static const struct vkf_chained_type type = {{sizeof({name}), put_body_{name}, get_body_{name}, "
            f"{applies}}};", "return &type;"])
    module.source += function("const struct vkf_chained_type *vkf_chained_type(VkStructureType stype)",
                              block("switch ((uint32_t)stype)", [*cases, "default:", "    return NULL;"]))


def emit(api: Api) -> Files:
    module = Module("structs", ["protocol/codec/chain.h"], [])
    # In the order of private.xml, where a structure stands ahead of those that hold it.
    for struct in api.registry.structs.values():
        if struct.name.startswith("Vkf"):
            members = [m.declaration + ";" for m in struct.members]
            module.header += block(f"typedef struct {struct.name}", members, f" {struct.name};")
    for struct in api.structs.values():
        if layout := plain_layout(api, struct.name):
            module.source.append(f'_Static_assert(sizeof({struct.name}) == {layout[0]}, "copied whole");')
        elif struct.union:
            emit_union(api, module, struct)
        else:
            emit_struct(api, module, struct)
    emit_chain_table(api, module)
    return module.files()
