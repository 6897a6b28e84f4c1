"""The client's side: remote.c, which sends and calls, and entry_points.c, which the loader reaches."""

from .api import Api, Unsupported
from .emit_tables import origin_initialiser
from .policy import calls
from .registry import Command
from .source import Files, Lines, Module, block, function

LEVELS = {"VkInstance": "INSTANCE", "VkPhysicalDevice": "PHYSICAL_DEVICE",
          "VkDevice": "DEVICE", "VkQueue": "DEVICE", "VkCommandBuffer": "DEVICE"}


def wire_arguments(api: Api, command: Command) -> str:
    return ", ".join(p.name for p in api.wire_params(command))


def can_be_sent(api: Api, command: Command) -> bool:
    return command.returns in ("void", "VkResult") and all(p is api.created(command) for p in api.outputs(command))


def emit_remote(api: Api, module: Module, command: Command) -> None:
    """vkf_send_* costs no round trip, vkf_call_* costs one, and vkf_ask_* one the first time."""
    stem, arguments = command.stem, wire_arguments(api, command)
    signature = ", ".join(p.declaration for p in api.wire_params(command))
    start = ["struct vkf_request request;", f"vkf_request_init(&request, {command.params[0].name}, VKF_OP_{stem});",
             f"vkf_put_{stem}(&request.writer, {arguments});"]
    if can_be_sent(api, command):
        module.define(f"VkResult vkf_send_{stem}({signature})", [*start, "return vkf_request_send(&request);"])

    verb = "ask" if stem in calls.CACHED else "call"
    read = f"vkf_get_reply_{stem}(&request.reply, {arguments});"
    if command.returns in ("void", "VkResult"):
        keeps = command.returns == "VkResult"
        if keeps and command.attributes.get("successcodes", "VK_SUCCESS") == "VK_SUCCESS":
            read = f"vkf_request_success_or_error(&request, {read.removesuffix(';')});"
        module.define(f"VkResult vkf_{verb}_{stem}({signature})", [
            *start, "VkResult result = VK_SUCCESS;", f"if (vkf_request_{verb}(&request))",
            f"    {'result = ' * keeps}{read}", "return vkf_request_finish(&request, result);"])
    else:
        module.define(f"{command.returns} vkf_{verb}_{stem}({signature})", [
            *start, f"{command.returns} value = 0;", f"if (vkf_request_{verb}(&request))", f"    value = {read}",
            "vkf_request_finish(&request, VK_SUCCESS);", "return value;"])


def default_body(api: Api, command: Command) -> Lines:
    stem, arguments = command.stem, wire_arguments(api, command)
    unused = [f"(void){p.name};" for p in command.params if p not in api.wire_params(command)]
    if feature := calls.REFUSED.get(stem):
        return [*(f"(void){p.name};" for p in command.params), f'return vkf_refuse("{command.name}", "{feature}");']
    if victim := api.destroyed(command):
        object_type = api.registry.handles[victim.type].object_type
        return [*unused, f"vkf_object_destroy_handle((uint64_t){victim.name}, {object_type});"]
    if made := api.created(command):
        if made.length:
            raise Unsupported(f"{command.name} creates several objects, and needs an entry point by hand")
        object_type = api.registry.handles[made.type].object_type
        return [*unused, "struct vkf_object *object =",
                f"    vkf_object_create(device, {object_type}, sizeof *object, NULL, {made.name});",
                "if (!object)", "    return VK_ERROR_OUT_OF_HOST_MEMORY;",
                f"return vkf_object_created(object, vkf_send_{stem}({arguments}), {made.name});"]
    verb = "send" if can_be_sent(api, command) else "ask" if stem in calls.CACHED else "call"
    return [f"{'return ' * (command.returns != 'void')}vkf_{verb}_{stem}({arguments});"]


def is_for_platform(api: Api, command: Command) -> bool:
    """Such a command is declared in client_icd/wsi/platforms.h, so that few files see a window system's headers."""
    return any(api.registry.features[name].platform for name in api.entry_points[command.name].extensions)


def under_queue_lock(command: Command, body: Lines) -> Lines:
    *start, last = body
    keeps = last.startswith("return ")
    return ["bool locked = vkf_queue_lock(queue);", *start, last.replace("return", f"{command.returns} result =", 1),
            "vkf_queue_unlock(queue, locked);", *["return result;"] * keeps]


def emit_entry_point(api: Api, module: Module, command: Command) -> None:
    head = f"VKAPI_ATTR {command.returns} VKAPI_CALL"
    if command.recorded:
        module.header.append(f"{head} vkf_{command.stem}({command.signature});")
        return
    if command.stem in calls.LOCAL or command.stem in calls.CLIENT_BY_HAND:
        if not is_for_platform(api, command):
            module.header.append(f"{head} vkf_{command.stem}({command.signature});")
        body = [f"{'return ' * (command.returns != 'void')}vkf_{command.stem}({command.arguments});"]
    else:
        body = default_body(api, command)
    if command.params[0].type == "VkQueue" and command.stem not in calls.WITHOUT_QUEUE_LOCK:
        body = under_queue_lock(command, body)
    counted = command.params[0].name if LEVELS.get(command.params[0].type) in ("DEVICE", "PHYSICAL_DEVICE") else "NULL"
    if command.params[0].type == "VkCommandBuffer":
        counted = "NULL"  # not yet known to be a command buffer
    module.source += function(f"static {head} enter_{command.stem}({command.signature})",
                              [f'vkf_enter({counted}, "{command.name}");', *body])


def emit_entry_table(api: Api, module: Module) -> None:
    rows = []
    for name, origin in sorted(api.entry_points.items()):
        command = api.command(name)
        target = ("vkf_" if command.recorded else "enter_") + command.stem
        level = LEVELS.get(command.params[0].type, "GLOBAL")
        rows.append(f'{{"{name}", (PFN_vkVoidFunction){target}, VKF_LEVEL_{level}, {origin_initialiser(origin)}}},')
    module.source += block("const struct vkf_entry_point vkf_entry_points[] =", rows, ";")
    module.source.append(f"const size_t vkf_entry_point_count = {len(rows)};")


def emit(api: Api) -> Files:
    remote = Module("remote", ["generated/calls.h"], ["client_icd/link/request.h"])
    for command in api.wire_commands:
        if not command.recorded:
            emit_remote(api, remote, command)
    entries = Module("entry_points", ["vkferry/vulkan.h"],
                     ["client_icd/core/hiding.h", "client_icd/core/loader.h", "client_icd/core/object.h",
                      "client_icd/link/stats.h", "client_icd/sync/queue.h", "client_icd/wsi/platforms.h",
                      "generated/remote.h"])
    for command in api.commands:
        emit_entry_point(api, entries, command)
    emit_entry_table(api, entries)
    return remote.files() | entries.files()
