"""compare_encodings.py OLDER_VK_XML NEWER_VK_XML

Checks that builds from two registries encode alike every structure and call that both put on the wire. Names may
differ, through promotion or renaming. What decides the bytes may not.
"""

import re
import sys
import unittest
from pathlib import Path

import generator
from generator import registry
from generator.api import Api, opcode
from generator.coding import element_count, plain_layout

OLDER, NEWER = (Api(registry.load(Path(path), Path(generator.__file__).with_name("private.xml")))
                for path in sys.argv[1:3])


def type_shape(api, name):
    if layout := plain_layout(api, name):
        return layout[0]
    if name in api.registry.handles:
        return NEWER.registry.canonical(api.registry.handles[name].object_type)
    if struct := api.structs.get(name):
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


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
