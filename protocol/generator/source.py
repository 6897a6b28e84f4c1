"""Helpers for writing C as lists of lines."""

from collections.abc import Iterable

Lines = list[str]
Files = dict[str, Lines]

NOTICE = "/* Generated from vk.xml by protocol/generator. Do not edit. */"


def indent(lines: Iterable[str]) -> Lines:
    return ["    " + line if line else line for line in lines]


def block(head: str, body: Iterable[str], tail: str = "") -> Lines:
    return [head + " {", *indent(body), "}" + tail]


def function(head: str, body: Iterable[str]) -> Lines:
    return [head, "{", *indent(body), "}", ""]


def each(count: str, body: Iterable[str]) -> Lines:
    return block(f"for (uint64_t i = 0; i < {count}; i++)", body)


def source(*includes: str) -> Lines:
    return [NOTICE, *(f'#include "{name}"' for name in includes), ""]


def header(*includes: str) -> Lines:
    return ["#pragma once", *source(*includes)]


class Module:
    """A header and the source that goes with it."""

    def __init__(self, name: str, header_includes: list[str], source_includes: list[str]) -> None:
        self.name = name
        self.header = header(*header_includes)
        self.source = source(f"generated/{name}.h", *source_includes)

    def define(self, head: str, body: Iterable[str]) -> None:
        self.header.append(head + ";")
        self.source += function(head, body)

    def files(self) -> Files:
        return {f"{self.name}.h": self.header, f"{self.name}.c": self.source}
