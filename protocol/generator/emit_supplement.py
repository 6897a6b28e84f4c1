"""supplement.h: the C declarations of the extensions in supplement/, which the installed headers lack."""

from xml.etree.ElementTree import Element

from .api import Api
from .registry import Registry
from .source import Files, Lines, block, header


def extension_value(enum: Element, number: int) -> int:
    """Each extension has a thousand values of every enumeration to itself."""
    if bit := enum.get("bitpos"):
        return 1 << int(bit)
    return 1_000_000_000 + (number - 1) * 1000 + int(enum.attrib["offset"])


def enumerants(registry: Registry, root: Element, number: int) -> Lines:
    """Macros, since a C enumeration cannot be reopened."""
    return [f"#define {name} (({registry.enumerants[name].type}){extension_value(enum, number)})"
            for enum in root.iter("enum") if (name := enum.get("name", "")) in registry.enumerants]


def types(registry: Registry, root: Element) -> Lines:
    lines = []
    for element in root.findall("types/type"):
        if struct := registry.structs.get(element.get("name", "")):
            lines += block(f"typedef struct {struct.name}", (m.declaration + ";" for m in struct.members),
                           f" {struct.name};")
        else:
            lines.append("".join(element.itertext()))
    return lines


def function_types(api: Api, root: Element) -> Lines:
    names = [e.get("name", e.findtext("proto/name", "")) for e in root.findall("commands/command")]
    return [f"typedef {api.command(n).returns} (VKAPI_PTR *PFN_{n})({api.command(n).signature});" for n in names]


def emit(api: Api) -> Files:
    lines = [*header(), "#include <vulkan/vulkan.h>"]
    for root in api.registry.supplements:
        extension = root.findall("extensions/extension")[0].attrib
        lines += ["", f"#define {extension['name']} 1", *types(api.registry, root),
                  *enumerants(api.registry, root, int(extension["number"])), *function_types(api, root)]
    return {"supplement.h": lines}
