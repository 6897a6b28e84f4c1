"""rules.h, the implicit rules of every vkCmd*, and commands.c, the entry points that need nothing more."""

from .api import Api, Unsupported
from .policy import commands
from .registry import Command, Field
from .source import Files, Lines, Module, block, function

SCOPES: dict[str, list[str]] = {"inside": ["VKF_OUTSIDE_{0}"], "outside": ["VKF_INSIDE_{0}"], "both": []}


def attributes(command: Command) -> dict[str, str]:
    return {"videocoding": "outside", "tasks": ""} | command.attributes | commands.RELAXED.get(command.stem, {})


def forbidden(command: Command) -> list[str]:
    """The conditions (enum vkf_condition) under which the command cannot simply be appended."""
    facts = attributes(command)
    names = ["VKF_NOT_RECORDING"]
    names += [name.format("PASS") for name in SCOPES[facts["renderpass"]]]
    names += [name.format("VIDEO") for name in SCOPES[facts["videocoding"]]]
    if "secondary" not in facts["cmdbufferlevel"].split(","):
        names.append("VKF_SECONDARY")
    if {"action", "synchronization"} & set(facts["tasks"].split(",")):
        names += ["VKF_SUSPENDED", "VKF_NO_WORK_YET"]
    return names


def queue_flags(command: Command) -> int:
    # Newer registries write VK_QUEUE_VIDEO_DECODE_BIT_KHR where older ones write "decode".
    queues = attributes(command)["queues"].lower().replace("_", "")
    flags = sum(flag for name, flag in commands.QUEUE_FLAGS.items() if name in queues)
    if not flags:
        raise Unsupported(f"{command.name} runs on no known kind of queue")
    return flags


def required_pointers(command: Command) -> list[Field]:
    """Those with a "-parameter" rule that forbids null, unless their count is zero."""
    counts = [None, *(p.name for p in command.params)]
    return [p for p in command.params
            if p.pointers and not p.optional and "noautovalidity" not in p.attributes and p.length in counts]


def rules(command: Command) -> Lines:
    members = [f'.name = "{command.name}",', f".forbidden = {' | '.join(forbidden(command))},",
               f".queues = {queue_flags(command):#x},"]
    if pointers := ", ".join(f'"{p.name}"' for p in required_pointers(command)):
        members.append(f".pointers = {{{pointers}}},")
    return block(f"static const struct vkf_rules vkf_rules_{command.stem} VKF_UNUSED =", members, ";")


def emit_entry_point(module: Module, command: Command) -> None:
    stem, params = command.stem, command.params[1:]
    arguments = "".join(f", {p.name}" for p in params)
    missing = " | ".join(f"(!{p.name}{f' && {p.length}' if p.length else ''}) << {bit}"
                         for bit, p in enumerate(required_pointers(command)))
    body = [f"struct vkf_command_buffer *cmd = vkf_command_admit(commandBuffer, &vkf_rules_{stem}, {missing or 0});",
            "if (!cmd)", "    return;", f"VKF_RECORD(cmd, {stem}{arguments});"]
    if stem in commands.ADDRESSED:
        body.append("cmd->footprint.follows_addresses = true;")
    if stem in commands.NOTED:
        declarations = "".join(f", {p.declaration}" for p in params)
        module.header.append(f"void vkf_note_{stem}(struct vkf_command_buffer *cmd{declarations});")
        body.append(f"vkf_note_{stem}(cmd{arguments});")
    module.source += function(f"VKAPI_ATTR {command.returns} VKAPI_CALL vkf_{stem}({command.signature})", body)


def emit(api: Api) -> Files:
    recorded = [c for c in api.commands if c.recorded]
    table = Module("rules", ["client_icd/validate/rules.h"], [])
    entries = Module("commands", ["client_icd/commands/record.h"], [])
    for command in recorded:
        table.header += rules(command)
        if command.stem not in commands.BY_HAND:
            emit_entry_point(entries, command)
    table.header += ["", "/* Ends with NULL. */", "extern const struct vkf_rules *const vkf_all_rules[];"]
    table.source += block("const struct vkf_rules *const vkf_all_rules[] =",
                          [*(f"&vkf_rules_{c.stem}," for c in recorded), "NULL,"], ";")
    return table.files() | entries.files()
