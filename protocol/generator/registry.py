"""Reads vk.xml into plain records. Knows nothing of vkferry's policy."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

Version = tuple[int, int]


@dataclass
class Field:
    """A structure's member or a command's parameter."""

    name: str
    type: str
    declaration: str
    pointers: int
    const: bool
    dimensions: list[str]
    length: str | None
    optional: bool
    attributes: dict[str, str]

    @property
    def selections(self) -> list[str]:
        """For a union's member: the values of the selector under which it is the one in use."""
        return [name for name in self.attributes.get("selection", "").split(",") if name]


@dataclass
class Struct:
    name: str
    members: list[Field]
    union: bool
    extends: list[str]
    stype: str | None

    @property
    def body(self) -> list[Field]:
        return self.members[2:] if self.stype else self.members


@dataclass
class Command:
    name: str
    returns: str
    params: list[Field]
    attributes: dict[str, str]

    @property
    def stem(self) -> str:
        return re.sub(r"^vkf?|(KHR|EXT)$", "", self.name)

    @property
    def recorded(self) -> bool:
        return self.name.startswith("vkCmd")

    @property
    def private(self) -> bool:
        return self.name.startswith("vkf")

    @property
    def signature(self) -> str:
        return ", ".join(p.declaration for p in self.params)

    @property
    def arguments(self) -> str:
        return ", ".join(p.name for p in self.params)


@dataclass
class Handle:
    name: str
    object_type: str
    dispatchable: bool


@dataclass
class Requirement:
    """One <require> block: what it brings in, and on which condition."""

    depends: str
    commands: list[str]
    types: list[str]
    enumerants: list[str]


@dataclass
class Enumerant:
    type: str
    bit: int | None


@dataclass
class Feature:
    """A core version or an extension."""

    name: str
    requirements: list[Requirement]
    core: Version | None = None
    promoted: Version | None = None
    instance: bool = False
    platform: str | None = None
    revision: str = ""


@dataclass
class Registry:
    structs: dict[str, Struct] = field(default_factory=dict)
    handles: dict[str, Handle] = field(default_factory=dict)
    commands: dict[str, Command] = field(default_factory=dict)
    features: dict[str, Feature] = field(default_factory=dict)
    aliases: dict[str, str] = field(default_factory=dict)
    constants: dict[str, str] = field(default_factory=dict)
    scalar_sizes: dict[str, int] = field(default_factory=dict)
    enumerants: dict[str, Enumerant] = field(default_factory=dict)
    core_enumerants: list[str] = field(default_factory=list)
    formats: dict[str, dict[str, str]] = field(default_factory=dict)
    root: Element = Element("registry")
    supplements: list[Element] = field(default_factory=list)

    def canonical(self, name: str) -> str:
        while name in self.aliases:
            name = self.aliases[name]
        return name


C_SIZES = {"char": 1, "uint8_t": 1, "int8_t": 1, "uint16_t": 2, "int16_t": 2, "uint32_t": 4, "int32_t": 4, "int": 4,
           "float": 4, "uint64_t": 8, "int64_t": 8, "double": 8, "VkFlags": 4, "VkFlags64": 8}


def children(parent: Element, path: str) -> list[Element]:
    """Leaves out what belongs to Vulkan SC alone."""
    return [e for e in parent.findall(path) if "vulkan" in e.get("api", "vulkan").split(",")]


def parse_field(element: Element) -> Field:
    parts = [element.text or ""]
    for child in element:
        parts += ["" if child.tag == "comment" else child.text or "", child.tail or ""]
    declaration = " ".join("".join(parts).split())
    length = element.get("altlen") or element.get("len")
    dimensions = re.findall(r"\[(\w+)\]", declaration)
    return Field(name=element.findtext("name", ""), type=element.findtext("type", ""), declaration=declaration,
                 pointers=declaration.count("*"), const=declaration.startswith("const "), dimensions=dimensions,
                 length=None if dimensions or not length else length.split(",")[0],
                 optional=element.get("optional", "").startswith("true"), attributes=dict(element.attrib))


def parse_version(name: str) -> Version | None:
    match = re.fullmatch(r"VK_(?:[A-Z]+_)?VERSION_(\d+)_(\d+)", name)
    return (int(match[1]), int(match[2])) if match else None


def read_type(registry: Registry, element: Element) -> None:
    name = element.get("name", element.findtext("name", ""))
    category = element.get("category")
    if alias := element.get("alias"):
        registry.aliases[name] = alias
    elif category in ("struct", "union"):
        members = [parse_field(m) for m in children(element, "member")]
        extends = [s for s in element.get("structextends", "").split(",") if s]
        registry.structs[name] = Struct(name, members, category == "union", extends,
                                        members[0].attributes.get("values"))
    elif category == "handle":
        registry.handles[name] = Handle(name, element.get("objtypeenum", ""),
                                        element.findtext("type") == "VK_DEFINE_HANDLE")
    elif category == "enum":
        registry.scalar_sizes[name] = 4
    elif category in ("basetype", "bitmask") and "*" not in "".join(element.itertext()):
        if size := C_SIZES.get(element.findtext("type", "")):
            registry.scalar_sizes[name] = size


def read_command(registry: Registry, element: Element) -> None:
    if alias := element.get("alias"):
        registry.aliases[element.get("name", "")] = alias
        return
    name = element.findtext("proto/name", "")
    params = [parse_field(p) for p in children(element, "param")]
    registry.commands[name] = Command(name, element.findtext("proto/type", ""), params, dict(element.attrib))


def read_feature(element: Element) -> Feature:
    feature = Feature(element.get("name", ""), [], core=parse_version(element.get("name", "")),
                      promoted=parse_version(element.get("promotedto", "")),
                      instance=element.get("type") == "instance", platform=element.get("platform"))
    for block in children(element, "require"):
        # Older registries have "feature" and "extension" where newer ones have "depends".
        conditions = [block.get(key) for key in ("depends", "feature", "extension")]
        enums = children(block, "enum")
        feature.requirements.append(Requirement(
            "+".join(f"({c})" for c in conditions if c),
            [e.get("name", "") for e in children(block, "command")],
            [e.get("name", "") for e in children(block, "type")],
            [e.get("name", "") for e in enums if e.get("extends")]))
        for enum in enums:
            if enum.get("name", "").endswith("_SPEC_VERSION") and enum.get("value"):
                feature.revision = enum.get("value", "")
    return feature


def read_enumerant(registry: Registry, element: Element, type_name: str) -> None:
    if not element.get("alias"):
        bit = element.get("bitpos")
        registry.enumerants[element.get("name", "")] = Enumerant(type_name, int(bit) if bit else None)


def read_enums(registry: Registry, root: Element) -> None:
    for group in root.findall("enums"):
        if group.get("bitwidth") == "64":
            registry.scalar_sizes[group.get("name", "")] = 8
        for enum in children(group, "enum"):
            registry.core_enumerants.append(enum.get("name", ""))
            read_enumerant(registry, enum, group.get("name", ""))
    for enum in root.iter("enum"):
        if extended := enum.get("extends"):
            read_enumerant(registry, enum, extended)
        if alias := enum.get("alias"):
            registry.aliases[enum.get("name", "")] = alias
        elif value := enum.get("value"):
            registry.constants[enum.get("name", "")] = value


def read(path: Path) -> Element:
    return ElementTree.parse(path).getroot()


def load(vk_xml: Path) -> Registry:
    """Adds private.xml, and each extension in supplement/ that this vk.xml lacks. All are in the same dialect."""
    here = Path(__file__).parent
    registry = Registry(scalar_sizes=dict(C_SIZES), root=read(vk_xml))
    known = {e.get("name") for e in registry.root.findall("extensions/extension") if e.get("supported") != "disabled"}
    registry.supplements = [read(path) for path in sorted(here.glob("supplement/*.xml")) if path.stem not in known]
    for root in [registry.root, *registry.supplements, read(here / "private.xml")]:
        for element in children(root, "types/type"):
            read_type(registry, element)
        for element in children(root, "commands/command"):
            read_command(registry, element)
        for element in children(root, "feature") + root.findall("extensions/extension"):
            if "vulkan" in element.get("supported", "vulkan").split(","):
                registry.features[element.get("name", "")] = read_feature(element)
        read_enums(registry, root)
        registry.formats.update({e.get("name", ""): dict(e.attrib) for e in root.findall("formats/format")})

    fields = [m for s in registry.structs.values() for m in s.members]
    for item in fields + [p for c in registry.commands.values() for p in c.params]:
        item.type = registry.canonical(item.type)
    for struct in registry.structs.values():
        struct.extends = [registry.canonical(name) for name in struct.extends]
    return registry
