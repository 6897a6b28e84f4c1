"""compare_encodings.py OLDER_VK_XML NEWER_VK_XML

Checks that builds from two registries encode alike every structure and call that both put on the wire. Names may
differ, through promotion or renaming. What decides the bytes may not. Also checks what the older takes from the
generator's supplement against the newer.
"""

import re
import sys
import unittest
from pathlib import Path

from generator import registry
from generator.api import Api, opcode
from generator.coding import element_count, plain_layout
from generator.emit_commands import forbidden, queue_flags, required_pointers
from generator.emit_supplement import extension_value

OLDER, NEWER = (Api(registry.load(Path(path))) for path in sys.argv[1:3])


def type_shape(api, name):
    if layout := plain_layout(api, name):
        return layout[0]
    if name in api.registry.handles:
        return NEWER.registry.canonical(api.registry.handles[name].object_type)
    if struct := api.registry.structs.get(name):
        return bool(struct.stype), shape(api, struct.body)
    return name


def shape(api, fields):
    places = {f.name: str(index) for index, f in enumerate(fields)}
    return [(type_shape(api, f.type), f.pointers, f.const or not f.pointers, element_count(api, f),
             re.sub(r"\w+", lambda word: places.get(word[0], word[0]), f.length or ""),
             sorted(NEWER.registry.canonical(name) for name in f.selections))
            for f in fields]


class Encodings(unittest.TestCase):
    def test_every_structure_of_the_older_is_encoded_alike(self):
        shared = [name for name in OLDER.structs if NEWER.registry.canonical(name) in NEWER.structs]
        self.assertGreater(len(shared), 400)
        for name in shared:
            with self.subTest(name):
                self.assertEqual(type_shape(OLDER, name), type_shape(NEWER, NEWER.registry.canonical(name)))

    def test_the_newer_chains_all_that_the_older_does(self):
        chained = {s.name for s in NEWER.chained}
        self.assertEqual([s.name for s in OLDER.chained if NEWER.registry.canonical(s.name) not in chained], [])

    def test_every_shared_call_is_encoded_alike(self):
        newer = {opcode(c): c for c in NEWER.wire_commands}
        shared = [c for c in OLDER.wire_commands if opcode(c) in newer]
        self.assertGreater(len(shared), 200)
        for command in shared:
            with self.subTest(command.name):
                other = newer[opcode(command)]
                self.assertEqual(type_shape(OLDER, command.returns), type_shape(NEWER, other.returns))
                self.assertEqual(shape(OLDER, OLDER.wire_params(command)), shape(NEWER, NEWER.wire_params(other)))


def values(root):
    """Of the enumerants that are bits, or numbered after an extension."""
    numbers = {e: e.get("number") for e in root.findall("extensions/extension")}
    return {enum.get("name"): extension_value(enum, int(enum.get("extnumber", numbers.get(owner, 0))))
            for owner in [*numbers, *root.findall("feature"), *root.findall("enums")]
            for enum in owner.iter("enum") if enum.get("bitpos") or enum.get("offset")}


def declared(fields):
    """With shape(), all that the generator takes from them. Whether an array in place is optional means nothing."""
    return [(f.name, NEWER.registry.canonical(f.type), f.optional and not f.dimensions,
             "noautovalidity" in f.attributes) for f in fields]


class Supplement(unittest.TestCase):
    def setUp(self):
        real = {e.get("name") for e in NEWER.registry.root.findall("extensions/extension")}
        self.roots = [r for r in OLDER.registry.supplements if r.find("extensions/extension").get("name") in real]
        self.assertTrue(self.roots)

    def test_every_value_is_the_registrys(self):
        real = values(NEWER.registry.root)
        for root in self.roots:
            for name, value in values(root).items():
                self.assertEqual(value, real[NEWER.registry.canonical(name)], name)

    def test_every_structure_is_the_registrys(self):
        canonical = NEWER.registry.canonical
        for name in (e.get("name") for root in self.roots for e in root.findall("types/type[@category='struct']")):
            with self.subTest(name):
                ours, real = OLDER.registry.structs[name], NEWER.registry.structs[canonical(name)]
                self.assertEqual(canonical(ours.stype), real.stype)
                self.assertEqual([canonical(parent) for parent in ours.extends], real.extends)
                self.assertEqual(declared(ours.body), declared(real.body))
                self.assertEqual(shape(OLDER, ours.body), shape(NEWER, real.body))

    def test_every_recorded_command_has_the_registrys_rules(self):
        for name in (e.text for root in self.roots for e in root.findall("commands/command/proto/name")):
            ours, real = OLDER.command(name), NEWER.command(name)
            if ours.recorded:
                self.assertEqual(*((forbidden(c), queue_flags(c), declared(required_pointers(c)))
                                   for c in (ours, real)), name)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
