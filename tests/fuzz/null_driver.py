"""null_driver.py VK_XML OUT_FILE

Writes a function of the null driver for every command that the worker can load. Like a real driver's, it reads all of
its inputs, which it does by encoding them, and writes its outputs.
"""

import sys
from pathlib import Path

from generator import registry
from generator.api import Api
from generator.emit_calls import Outputs, inputs
from generator.emit_worker import driver_commands
from generator.source import block, each, function, source


def read_inputs(api, command):
    handles = [p for p in command.params if p.type in api.registry.handles and not p.pointers]
    victim = api.destroyed(command)
    lines = [f"null_{'destroy' if p is victim else 'object'}((uint64_t){p.name});" for p in handles]
    if command in api.wire_commands:
        verb, params = ("record", inputs(api, command)) if command.recorded else ("put", api.wire_params(command))
        lines += ["struct null_reading reading;",
                  f"vkf_{verb}_{command.stem}({', '.join(['null_read(&reading)', *(p.name for p in params)])});",
                  "vkf_writer_finish(&reading.writer);"]
    return lines


def fill_outputs(outputs):
    lines = []
    for item in outputs.values():
        count = outputs.count(item)
        if outputs.counter(item):
            lines.append(f"{count} = {item.name} ? VKF_MIN({count}, NULL_LISTED) : NULL_LISTED;")
        struct = outputs.api.registry.structs.get(item.type)
        if not (struct and struct.stype):
            size = "1" if item.type == "void" and item.pointers == 1 else f"sizeof *{item.name}"
            lines += [f"if ({item.name})", f"    memset({item.name}, 0, {count} * {size});"]
    return lines


def define(api, command):
    outputs = Outputs(api, command, "")
    body = read_inputs(api, command) + fill_outputs(outputs)
    if made := outputs.created:
        count, place = outputs.count(made), f"{made.name}[i]"
        failure = "return VK_ERROR_OUT_OF_HOST_MEMORY;" if command.returns == "VkResult" else "return;"
        # The encoder takes them for ids.
        body = each(count, [f"{place} = VK_NULL_HANDLE;"]) + body
        body += each(count, [f"if (!({place} = ({made.type})null_create()))", "    " + failure])
    if command.returns != "void":
        body.append("return 0;")
    signature = ", ".join(f"{p.declaration} VKF_UNUSED" for p in command.params)
    return function(f"static {command.returns} null_{command.stem}({signature})", body)


def main():
    vk_xml, out = map(Path, sys.argv[1:])
    api = Api(registry.load(vk_xml))
    commands = driver_commands(api)
    stems = {name: api.command(name).stem for name in api.entry_points if api.command(name) in commands}
    rows = [f'{{"{name}", (PFN_vkVoidFunction)null_{stem}, &null_by_hand.{stem}}},' for name, stem in stems.items()]
    types = sorted({api.registry.handles[victim.type].object_type for c in commands if (victim := api.destroyed(c))})

    lines = source("generated/calls.h", "tests/fuzz/null_driver.h")
    for command in commands:
        lines += define(api, command)
    lines += block("const struct null_function null_functions[] =", [*rows, "{0},"], ";")
    lines += block("const VkObjectType null_destroyable[] =", [*(name + "," for name in types), "0,"], ";")
    out.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
