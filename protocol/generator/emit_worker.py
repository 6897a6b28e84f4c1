"""The worker's side: dispatch.c, which loads the real driver's functions, and serve.c, which calls them."""

from .api import Api
from .policy import calls, offer
from .registry import Command
from .source import Files, Lines, Module, block, function


def driver_commands(api: Api) -> list[Command]:
    """Those that the worker may have a use for: it calls many that never cross the wire."""
    def is_client_only(name: str) -> bool:
        origin = api.entry_points[name]
        return not origin.core and all(extension in offer.CLIENT_ONLY for extension in origin.extensions)

    commands = {api.command(n).name: api.command(n) for n in api.entry_points if not is_client_only(n)}
    return [c for c in commands.values() if c.params[0].type in api.registry.handles]


def emit_dispatch(api: Api) -> Files:
    module = Module("dispatch", ["vkferry/vulkan.h"], [])
    commands = driver_commands(api)
    module.header += block("struct vkf_dispatch", (f"PFN_{c.name} {c.stem};" for c in commands), ";")
    loads: dict[str, Lines] = {"instance": [], "device": []}
    for command in commands:
        # A device answers for an extension's name only if it is enabled, but may answer for a core name beyond its
        # version. The loader answers for any name on an instance, so there the core name is the safer one.
        on_device = command.params[0].type not in ("VkInstance", "VkPhysicalDevice")
        names = sorted((n for n in api.entry_points if api.command(n) is command),
                       key=lambda n: bool(api.entry_points[n].core) == on_device)
        # The commands of an instance extension are loaded from the instance, whatever they are called on.
        on_device = on_device and "DebugUtils" not in command.name
        getter = "vkGetDeviceProcAddr(device" if on_device else "vkGetInstanceProcAddr(instance"
        lines = loads["device" if on_device else "instance"]
        for index, name in enumerate(names):
            guard = f"if (!vk->{command.stem}) " if index else ""
            lines.append(f'{guard}vk->{command.stem} = (PFN_{command.name}){getter}, "{name}");')
    module.define("void vkf_dispatch_load_instance(struct vkf_dispatch *vk, VkInstance instance)", loads["instance"])
    module.define("void vkf_dispatch_load_device(struct vkf_dispatch *vk, VkDevice device)", loads["device"])

    cases = []
    for command in commands:
        if victim := api.destroyed(command):
            cases += [f"case {api.registry.handles[victim.type].object_type}:",
                      f"    vk->{command.stem}(device, ({victim.type})handle, NULL);", "    break;"]
    module.define("void vkf_dispatch_destroy(const struct vkf_dispatch *vk, VkDevice device, VkObjectType type, "
                  "uint64_t handle)", block("switch (type)", [*cases, "default:", "    break;"]))
    return module.files()


def driver_call(api: Api, command: Command) -> str:
    arguments = ", ".join(f"args->{p.name}" if p in api.wire_params(command) else "NULL" for p in command.params)
    return f"call->vk->{command.stem}({arguments});"


def emit_replay(api: Api, command: Command) -> Lines:
    stem = command.stem
    return function(f"static void replay_{stem}(struct vkf_call *call, VkCommandBuffer commands)", [
        f"struct vkf_args_{stem} storage, *args = &storage;", "args->commandBuffer = commands;",
        f"vkf_get_{stem}(&call->reader, args);", f"if (vkf_call_can_run(call, call->vk->{stem}))",
        "    " + driver_call(api, command)])


def emit_handler(api: Api, module: Module, command: Command) -> None:
    stem = command.stem
    args = f"struct vkf_args_{stem}"
    assign = "args->result = " * (command.returns != "void")
    if command.private or stem in calls.WORKER_BY_HAND:
        module.header.append(f"{command.returns} vkf_serve_{stem}(struct vkf_call *call, {args} *args);")
        run = [f"{assign}vkf_serve_{stem}(call, args);"]
    else:
        run = [f"if (vkf_call_can_run(call, call->vk->{stem}))", f"    {assign}{driver_call(api, command)}"]
    if command.returns == "VkResult":
        run.append("call->result = args->result;")

    decode = [f"vkf_get_{stem}(&call->reader, args);"]
    if made := api.created(command):
        handle = api.registry.handles[made.type]
        decode.append(f"vkf_call_reserve(call, {handle.object_type}, args->ids, args->id_count);")
        # After an error only an array of pipelines or shaders is still meaningful.
        if command.returns == "VkResult" and made.type not in ("VkPipeline", "VkShaderEXT"):
            run += ["if (args->result < 0)", f"    memset(args->{made.name}, 0, args->id_count * sizeof({made.type}));"]
        cast = "(uintptr_t)" if handle.dispatchable else "(uint64_t)"
        run += ["for (uint32_t i = 0; i < args->id_count; i++)",
                f"    vkf_call_made(call, i, {cast}args->{made.name}[i]);"]
    run += ["if (call->tag)", f"    vkf_put_reply_{stem}(&call->reply, args);"]
    if made and made.type == "VkPipeline":
        run += ["for (uint32_t i = 0; call->tag && i < args->id_count; i++)",
                "    vkf_put_feedback(&call->reply, args->pCreateInfos[i].pNext);"]

    for verb, body in (("decode", decode), ("run", run)):
        module.source += function(f"static void {verb}_{stem}(struct vkf_call *call)",
                                  [f"{args} *args = call->args;", *body])


def emit_serve(api: Api) -> Files:
    module = Module("serve", ["generated/calls.h", "server/worker/call.h"], ["protocol/codec/feedback.h"])
    handlers, replays = [], []
    for command in api.wire_commands:
        stem = command.stem
        if command.recorded:
            module.source += emit_replay(api, command)
            replays.append(f"case VKF_OP_{stem}: return replay_{stem};")
            continue
        emit_handler(api, module, command)
        object_type = api.registry.handles[command.params[0].type].object_type
        handlers += block(f"case VKF_OP_{stem}:", [
            f"static const struct vkf_handler handler = {{decode_{stem}, run_{stem}, sizeof(struct vkf_args_{stem}), "
            f"{object_type}, {int(stem in calls.POOLED)}}};", "return &handler;"])
    module.define("const struct vkf_handler *vkf_handler_for(uint32_t opcode)",
                  block("switch (opcode)", [*handlers, "default: return NULL;"]))
    module.define("vkf_replay_fn vkf_replay_for(uint32_t opcode)",
                  block("switch (opcode)", [*replays, "default: return NULL;"]))
    return module.files()


def emit(api: Api) -> Files:
    return emit_dispatch(api) | emit_serve(api)
