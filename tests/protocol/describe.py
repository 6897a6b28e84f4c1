"""describe.py VK_XML OUT_FILE

Writes the tables of subjects.h: where each member of each wire structure and call lies in memory, and what it holds.
It shares the generator's model but none of its coding, so the tests do not compare the codec with itself.
"""

import re
import sys
from pathlib import Path

from generator import registry
from generator.api import Api
from generator.coding import plain_layout
from generator.source import block, function, source


def initialiser(values):
    return "{" + ", ".join(f".{key} = {value}" for key, value in values.items() if value) + "}"


class Describer:
    def __init__(self, api):
        self.api = api
        self.lines = source("generated/calls.h", "tests/protocol/subjects.h")
        self.subjects = []
        self.bounds = {}
        for struct in api.structs.values():
            self.find_counts(struct.name, struct.body)
        for command in api.wire_commands:
            self.find_counts(command.stem, command.params)

    def find_counts(self, owner, fields):
        """A member that gives an array its length must stay small. One that is divided first needs more range."""
        types = {f.name: f.type for f in fields}
        for length in (f.length for f in fields if f.length):
            for outer, name in re.findall(r"(?:(\w+)->)?(\w+)", length):
                self.bounds[types[outer] if outer else owner, name] = 70 if "/" in length else 4

    def content(self, item):
        if handle := self.api.registry.handles.get(item.type):
            return {"content": "HANDLE", "object_type": handle.object_type}
        if item.type == "char":
            return {"content": "STRING" if item.pointers else "TEXT"}
        if item.type in self.api.structs and not self.api.structs[item.type].union:
            return {"content": "STRUCT", "type": f"&type_{item.type}"}
        if "selector" in item.attributes:
            return {"content": "UNION", "type": f"&type_{item.type}"}
        return {"content": "BYTES"}

    def rows(self, owner, c_type, item):
        """What makes a member an array of pointers."""
        name = f"row_length_{owner}_{item.name}"
        expression = re.sub(r"^(?=[a-z])", "in->", self.api.row_lengths[f"{owner}.{item.name}"])
        self.lines += function(f"static uint64_t {name}(const void *owner, uint64_t i VKF_UNUSED)",
                               [f"const {c_type} *in VKF_UNUSED = owner;", f"return {expression};"])
        size = f"sizeof({item.type})"
        one = {"name": f'"{item.name}"', "size": size, "extent": size, **self.content(item)}
        return {"content": "ROW", "type": None, "size": "sizeof(void *)", "row_length": name,
                "row_item": f"&(const struct member){initialiser(one)}"}

    def count_function(self, owner, c_type, fields, item):
        def access(match):
            found = next((f for f in fields if f.name == match[1]), None)
            if not found:
                return match[0]
            return f"{'*' * (found.pointers and not match[2])}in->{match[0]}"

        name = f"count_{owner}_{item.name}"
        expression = re.sub(r"(\w+)(->\w+)?", access, item.length)
        self.lines += function(f"static uint64_t {name}(const void *owner)",
                               [f"const {c_type} *in VKF_UNUSED = owner;", f"return {expression};"])
        return name

    def member(self, owner, c_type, fields, item, role):
        row = {"name": f'"{item.name}"', "offset": f"offsetof({c_type}, {item.name})", "role": role,
               "bound": self.bounds.get((owner, item.name)), **self.content(item)}
        string = row["content"] == "STRING"
        row["size"] = "sizeof(char *)" if string else "1" if item.type == "void" else f"sizeof({item.type})"
        row["extent"] = f"sizeof((({c_type} *)0)->{item.name})"
        row["pointer"] = int(item.pointers > string)
        if row["pointer"] and item.length:
            row["count"] = self.count_function(owner, c_type, fields, item)
        if stride := item.attributes.get("stride"):
            row["stride_offset"] = f"offsetof({c_type}, {stride})"
        if strided := next((f for f in fields if f.pointers and f.attributes.get("stride") == item.name), None):
            row["stride_of"] = f"sizeof({strided.type})"
        if condition := self.api.read_only_if.get(f"{owner}.{item.name}"):
            row["tally"] = f"&(struct tally){{.never_kept = {int(condition == 'false')}}}"
        if item.pointers == 2 and not string:
            row |= self.rows(owner, c_type, item)
        if selector := item.attributes.get("selector"):
            row["selector_offset"] = f"offsetof({c_type}, {selector})"
        if item.selections:
            row["selections"] = f"(const uint32_t[]){{{', '.join(item.selections)}}}"
            row["selection_count"] = len(item.selections)
        row["nullable"] = int(item.optional or "noautovalidity" in item.attributes)
        return initialiser(row) + ","

    def define_type(self, owner, c_type, rows, **more):
        self.lines += block(f"static const struct member members_{owner}[] =", [*rows, "{0},"], ";")
        row = {"name": f'"{owner}"', "size": f"sizeof({c_type})", "members": f"members_{owner}", **more}
        self.lines += [f"static const struct type type_{owner} = {initialiser(row)};", ""]

    def wrap(self, verb, owner, stream, c_type, statement):
        """Gives an encoder or a decoder the one signature that the tables hold."""
        const = "const " * (stream == "writer")
        self.lines += function(f"static void {verb}_{owner}(struct vkf_{stream} *stream, {const}void *value)",
                               [f"{const}{c_type} *it VKF_UNUSED = value;", statement])
        return {verb: f"{verb}_{owner}"}

    def describe_struct(self, struct):
        name = struct.name
        rows = [self.member(name, name, struct.body, m, "ROOM" if m.pointers and not m.const else "INPUT")
                for m in struct.body]
        more = {"stype": struct.stype}
        if struct.stype:
            extenders = "".join(f"&type_{s.name}, " for s in self.api.chained if name in s.extends)
            more["extenders"] = f"(const struct type *const[]){{{extenders}NULL}}"
        if struct in self.api.chained:
            more["tally"] = f"&(struct tally){{.never_dropped = {int(name not in self.api.chained_only_if)}}}"
        self.define_type(name, name, rows, **more)
        # A structure that is copied whole has no functions, and is tested inside those that hold it. So is a union.
        if not plain_layout(self.api, name) and not struct.union:
            self.subjects.append({"type": f"&type_{name}",
                                  **self.wrap("put", name, "writer", name, f"vkf_put_{name}(stream, it);"),
                                  **self.wrap("get", name, "reader", name, f"vkf_get_{name}(stream, it);")})

    def role(self, command, item):
        outputs = self.api.outputs(command)
        if item not in outputs:
            return "INPUT"
        if item is self.api.created(command):
            return "CREATED"
        return "CAPACITY" if any(p.length == item.name for p in outputs) else "OUTPUT"

    def describe_call(self, command):
        stem, args = command.stem, f"struct vkf_args_{command.stem}"
        params = self.api.wire_params(command)[1 if command.recorded else 0:]
        rows = [self.member(stem, args, params, p, self.role(command, p)) for p in params]
        returns = command.returns != "void"
        if returns:
            result = registry.Field("result", command.returns, "", 0, False, [], None, False, {})
            rows.append(self.member(stem, args, params, result, "OUTPUT"))
        self.define_type(stem, args, rows)

        arguments = "".join(f", it->{p.name}" for p in params)
        verb = "record" if command.recorded else "put"
        row = {"type": f"&type_{stem}", "recorded_opcode": command.recorded and f"VKF_OP_{stem}",
               **self.wrap("put", stem, "writer", args, f"vkf_{verb}_{stem}(stream{arguments});"),
               **self.wrap("get", stem, "reader", args, f"vkf_get_{stem}(stream, it);")}
        if not command.recorded:
            row["opcode"] = f"VKF_OP_{stem}"
            row |= self.wrap("put_reply", stem, "writer", args, f"vkf_put_reply_{stem}(stream, it);")
            row |= self.wrap("get_reply", stem, "reader", args,
                             f"{'it->result = ' * returns}vkf_get_reply_{stem}(stream{arguments});")
        if self.api.created(command):
            row |= {"ids_offset": f"offsetof({args}, ids)", "id_count_offset": f"offsetof({args}, id_count)"}
        self.subjects.append(row)

    def telling_values(self):
        conditions = self.api.read_only_if | self.api.chained_only_if
        known = " ".join(text for key, text in conditions.items() if key.split(".")[0] in self.api.structs)
        return sorted(set(re.findall(r"\bVK_[A-Z0-9_]+", known)) - {"VK_NULL_HANDLE"})

    def describe(self):
        structs = [s for s in self.api.structs.values() if not (s.union and plain_layout(self.api, s.name))]
        self.lines += [f"static const struct type type_{s.name};" for s in structs]
        for struct in structs:
            self.describe_struct(struct)
        for command in self.api.wire_commands:
            self.describe_call(command)
        values = self.telling_values()
        rows = [initialiser(subject) + "," for subject in self.subjects]
        return [*self.lines, *block("const struct subject subjects[] =", [*rows, "{0},"], ";"),
                *block("const uint32_t telling_values[] =", (value + "," for value in values), ";"),
                f"const size_t telling_value_count = {len(values)};"]


def main():
    vk_xml, out = map(Path, sys.argv[1:])
    api = Api(registry.load(vk_xml))
    out.write_text("\n".join(Describer(api).describe()) + "\n")


if __name__ == "__main__":
    main()
