"""tables.h and tables.c: what the registry says of the offered extensions, structures and formats."""

from .api import Api, Origin
from .policy import offer
from .source import Files, Module, block, function


def extension_constant(name: str) -> str:
    return "VKF_" + name.removeprefix("VK_")


def origin_initialiser(origin: Origin) -> str:
    """A struct vkf_origin."""
    core = "VK_API_VERSION_{}_{}".format(*origin.core) if origin.core else "0"
    extensions = ", ".join(extension_constant(name) for name in origin.extensions) or "0"
    return f"{{{core}, {len(origin.extensions)}, {{{extensions}}}}}"


def emit_extensions(api: Api, module: Module) -> None:
    module.header += ["#define VKF_API_VERSION VK_API_VERSION_{}_{}".format(*api.version), ""]
    module.header += block("enum vkf_extension", [*(extension_constant(e.name) + "," for e in api.extensions),
                                                  "VKF_EXTENSION_COUNT"], ";")
    module.source += block("const struct vkf_extension_info vkf_extensions[VKF_EXTENSION_COUNT] =", (
        f'{{"{e.name}", {e.revision}, {int(e.instance)}, {int(e.name in offer.CLIENT_ONLY)}}},'
        for e in api.extensions), ";")


def emit_chain_members(api: Api, module: Module, table: str, parent: str) -> None:
    rows = [f"{{{s.stype}, {origin_initialiser(api.origins[s.name])}}}," for s in api.chained if parent in s.extends]
    module.source += block(f"const struct vkf_chain_member {table}[] =", [*rows, "{0},"], ";")


def emit_formats(api: Api, module: Module) -> None:
    rows = [f"{{{name}, {origin_initialiser(api.origins[name])}}}," for name in api.formats]
    module.source += block("const struct vkf_format_origin vkf_formats[] =", [*rows, "{0},"], ";")
    cases = []
    for name, info in api.registry.formats.items():
        if name in api.formats:
            width, height, _ = info.get("blockExtent", "1,1,1").split(",")
            cases.append(f"case {name}: return (struct vkf_texel_block){{{info['blockSize']}, {width}, {height}}};")
    module.source += function("struct vkf_texel_block vkf_texel_block(VkFormat format)", block(
        "switch ((uint32_t)format)", [*cases, "default: return (struct vkf_texel_block){0};"]))


def emit_planes(api: Api, module: Module) -> None:
    cases = []
    for element in api.registry.root.findall("formats/format"):
        planes = [p.get("compatible", "") for p in element.findall("plane")]
        if planes and element.get("name") in api.formats:
            cases.append(f"case {element.get('name')}: return (VkFormat[3]){{{', '.join(planes)}}}[plane];")
    module.source += function("VkFormat vkf_plane_format(VkFormat format, uint32_t plane)",
                              block("switch ((uint32_t)format)", [*cases, "default: return format;"]))


def emit_enumerants(api: Api, module: Module) -> None:
    for table, type_name in offer.FILTERED.items():
        rows = []
        for name, enumerant in api.registry.enumerants.items():
            # A value among flags is a combination of bits that have rows of their own.
            if enumerant.type == type_name and name in api.origins and \
                    (enumerant.bit is not None or "FlagBits" not in type_name):
                value = name if enumerant.bit is None else f"UINT64_C(1) << {enumerant.bit}"
                rows.append(f"{{{value}, {origin_initialiser(api.origins[name])}}},")
        module.source += block(f"const struct vkf_enumerant {table}[] =", [*rows, "{0},"], ";")


def emit_result_names(api: Api, module: Module) -> None:
    names = [e.get("name") for e in api.registry.root.findall("enums[@name='VkResult']/enum") if e.get("value")]
    module.source += function("const char *vkf_result_name(VkResult result)", block(
        "switch (result)", [*(f'case {n}: return "{n}";' for n in names), 'default: return "an extension\'s error";']))


def emit(api: Api) -> Files:
    module = Module("tables", [], ["protocol/codec/offer.h"])
    emit_extensions(api, module)
    emit_chain_members(api, module, "vkf_feature_structs", "VkPhysicalDeviceFeatures2")
    emit_chain_members(api, module, "vkf_property_structs", "VkPhysicalDeviceProperties2")
    emit_chain_members(api, module, "vkf_queue_family_structs", "VkQueueFamilyProperties2")
    emit_formats(api, module)
    emit_planes(api, module)
    emit_enumerants(api, module)
    emit_result_names(api, module)
    return module.files()
