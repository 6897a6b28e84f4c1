"""The part of the registry that vkferry offers, with the policy tables applied to it."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TypeVar

from .policy import calls, fields, offer
from .registry import Command, Feature, Field, Registry, Requirement, Struct, Version

T = TypeVar("T")


class Unsupported(Exception):
    """The registry holds something that the generator cannot put on the wire."""


@dataclass
class Origin:
    """What makes a name available: a core version, or any one of some extensions."""

    core: Version | None = None
    extensions: list[str] = field(default_factory=list)

    def add(self, feature: Feature) -> None:
        if feature.core:
            self.core = min(self.core or feature.core, feature.core)
        elif feature.name not in self.extensions:
            self.extensions.append(feature.name)


def holds(depends: str, names: set[str]) -> bool:
    """Evaluates a `depends` expression, in which "+" is and, "," is or, and both bind from left to right."""
    tokens = iter(re.findall(r"[\w:]+|[(),+]", depends))

    def group() -> bool:
        value, operator = True, "+"
        for token in tokens:
            if token == ")":
                break
            if token in ("+", ","):
                operator = token
                continue
            # "Struct::member" names a device feature, which only the device can deny.
            operand = group() if token == "(" else token in names or "::" in token
            value = value and operand if operator == "+" else value or operand
        return value

    return group()


def requirements(features: list[Feature]) -> Iterator[tuple[Feature, Requirement]]:
    names = {f.name for f in features}
    return ((f, r) for f in features for r in f.requirements if holds(r.depends, names))


def opcode(command: Command) -> int:
    """FNV-1a of the stem, so that it depends neither on the headers' version nor on a promotion."""
    value = 0x811C9DC5
    for byte in command.stem.encode():
        value = (value ^ byte) * 0x01000193 & 0xFFFFFFFF
    return value


class Api:
    def __init__(self, registry: Registry) -> None:
        self.registry = registry
        every = registry.features.values()
        cores = [f for f in every if f.core and f.core <= offer.CORE_VERSION]
        self.version = max(f.core for f in cores if f.core)
        forwarded = [f for f in every if f.name in offer.FORWARDED or (f.promoted and f.promoted <= self.version)]
        local = [f for f in every if f.name in offer.CLIENT_ONLY]
        self.extensions = sorted(forwarded + local, key=lambda f: f.name)

        self.read_only_if = self._by_canonical_name(fields.READ_ONLY_IF)
        self.chained_only_if = self._by_canonical_name(fields.CHAINED_ONLY_IF)
        self.sets_scope = self._by_canonical_name(fields.SETS_SCOPE)
        self.row_lengths = self._by_canonical_name(fields.ROW_LENGTHS)
        self.uses = self._by_canonical_name(fields.USES)
        self.maybe_garbage = set(self._by_canonical_name(dict.fromkeys(fields.MAYBE_GARBAGE)))

        # Every name that a program may ask for, aliases included.
        self.entry_points: dict[str, Origin] = {}
        for feature, requirement in requirements(cores + self.extensions):
            for name in requirement.commands:
                self.entry_points.setdefault(name, Origin()).add(feature)
        self.commands = self._distinct(self.command(name) for name in self.entry_points)

        self.origins: dict[str, Origin] = {name: Origin((1, 0)) for name in registry.core_enumerants}
        for feature, requirement in requirements(cores + forwarded):
            for name in requirement.types + requirement.enumerants:
                self.origins.setdefault(registry.canonical(name), Origin()).add(feature)
        self.formats = [name for name in self.origins if name in registry.formats]

        offered = {f.name for f in cores + forwarded}
        private = [c for c in registry.commands.values()
                   if c.private and holds(c.attributes.get("depends", ""), offered)]
        stay = {*calls.LOCAL, *calls.REFUSED}
        self.wire_commands = [c for c in self.commands if c.stem not in stay and not self.destroyed(c)] + private
        if len({opcode(c) for c in self.wire_commands}) != len(self.wire_commands):
            raise Unsupported("two commands share an opcode")

        self.structs: dict[str, Struct] = {}
        self._reach(["VkPhysicalDeviceFeatures2", "VkPhysicalDeviceProperties2", "VkQueueFamilyProperties2",
                     "VkPhysicalDeviceMemoryProperties", "VkFormatProperties2"])
        self._reach(p.type for c in self.wire_commands for p in self.wire_params(c))
        self.chained = self._reach_chains()

    def command(self, name: str) -> Command:
        return self.registry.commands[self.registry.canonical(name)]

    @staticmethod
    def wire_params(command: Command) -> list[Field]:
        return [p for p in command.params if p.type != "VkAllocationCallbacks"]

    @staticmethod
    def outputs(command: Command) -> list[Field]:
        return [p for p in command.params if p.pointers and not p.const]

    def created(self, command: Command) -> Field | None:
        return next((p for p in self.outputs(command) if p.type in self.registry.handles), None)

    @staticmethod
    def destroyed(command: Command) -> Field | None:
        """The object that a vkDestroy* or vkFreeMemory under a device destroys."""
        if re.match("Destroy|FreeMemory", command.stem) and len(command.params) == 3:
            return command.params[1] if command.params[0].type == "VkDevice" else None
        return None

    def _by_canonical_name(self, table: dict[str, T]) -> dict[str, T]:
        return {".".join(self.registry.canonical(part) for part in key.split(".")): v for key, v in table.items()}

    @staticmethod
    def _distinct(commands: Iterable[Command]) -> list[Command]:
        by_stem: dict[str, Command] = {}
        for command in commands:
            if by_stem.setdefault(command.stem, command) is not command:
                raise Unsupported(f"{command.name} and {by_stem[command.stem].name} share a stem")
        return list(by_stem.values())

    def _reach(self, names: Iterable[str]) -> None:
        for name in names:
            if name in self.registry.structs and name not in self.structs:
                self.structs[name] = self.registry.structs[name]
                self._reach(m.type for m in self.structs[name].body)

    def _reach_chains(self) -> list[Struct]:
        left_out = {self.registry.canonical(name) for name in fields.NOT_CHAINED}
        candidates = [s for s in self.registry.structs.values() if s.name in self.origins and s.name not in left_out]
        while True:
            chained = [s for s in candidates if any(parent in self.structs for parent in s.extends)]
            before = len(self.structs)
            self._reach(s.name for s in chained)
            if len(self.structs) == before:
                return chained
