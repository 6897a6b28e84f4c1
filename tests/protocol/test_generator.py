"""test_generator.py VK_XML: the rules that keep builds from different registries compatible, and the policy's names."""

import sys
import unittest
from pathlib import Path

from generator import registry
from generator.api import Api, Unsupported, holds, opcode
from generator.coding import Coder, plain_layout

API = Api(registry.load(Path(sys.argv[1])))


def command(name):
    return registry.Command(name, "void", [], {})


class Opcodes(unittest.TestCase):
    def test_a_stem_has_no_prefix_and_no_khr_or_ext(self):
        stems = {"vkCmdDraw": "CmdDraw", "vkQueueSubmit2KHR": "QueueSubmit2", "vkCmdDrawMultiEXT": "CmdDrawMulti",
                 "vkfNameObject": "NameObject", "vkFreeMemory": "FreeMemory",
                 "vkCmdDrawMeshTasksNV": "CmdDrawMeshTasksNV", "vkKHRInsideEXTName": "KHRInsideEXTName"}
        self.assertEqual({name: command(name).stem for name in stems}, stems)

    def test_an_opcode_is_fnv_1a_of_the_stem(self):
        self.assertEqual(opcode(command("vk")), 0x811C9DC5)
        self.assertEqual(opcode(command("vkaKHR")), 0xE40C292C)

    def test_promotion_keeps_every_opcode(self):
        for name in API.entry_points:
            self.assertEqual(opcode(command(name)), opcode(API.command(name)), name)

    def test_no_opcode_is_the_code_of_another_message(self):
        self.assertGreater(min(opcode(c) for c in API.wire_commands), 255)


class Model(unittest.TestCase):
    def test_conditions_bind_from_left_to_right(self):
        self.assertFalse(holds("A,B+C", {"A"}))
        self.assertTrue(holds("A,(B+C)", {"A"}))
        self.assertTrue(holds("", set()))

    def test_only_a_structure_without_padding_or_pointers_is_copied_whole(self):
        self.assertEqual(plain_layout(API, "VkBufferCopy"), (24, 8))
        for name in ("VkMemoryRequirements", "VkSpecializationMapEntry", "VkDescriptorBufferInfo", "VkMemoryBarrier"):
            self.assertIsNone(plain_layout(API, name), name)

    def test_a_host_pointer_stops_the_generator(self):
        struct = API.registry.structs["VkImportMemoryHostPointerInfoEXT"]
        with self.assertRaisesRegex(Unsupported, "pHostPointer: a host pointer"):
            Coder(API, struct.name, struct.body, "in->").put(struct.body)

    def test_a_rule_for_a_wire_structure_names_a_member_and_takes_effect(self):
        for key in [*API.read_only_if, *API.maybe_garbage]:
            owner, member = key.split(".")
            if owner in API.structs:
                self.assertIn(member, [m.name for m in API.structs[owner].members], key)
                self.assertIsNone(plain_layout(API, owner), key)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
