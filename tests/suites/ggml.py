"""ggml.py FOLDER

Runs a small graph on the Vulkan back end of the ggml libraries in that folder, and prints a digest of its outputs.
Not part of the test suite: docs/compatibility.md says how to run it.
"""

import ctypes
import hashlib
import math
import random
import sys
from array import array
from ctypes import c_float, c_int64, c_size_t, c_void_p

WIDTH, ROWS, COLUMNS = 256, 128, 64
BASE = ctypes.CDLL(f"{sys.argv[1]}/libggml-base.so", ctypes.RTLD_GLOBAL)
VULKAN = ctypes.CDLL(f"{sys.argv[1]}/libggml-vulkan.so")


class InitParams(ctypes.Structure):
    _fields_ = [("mem_size", c_size_t), ("mem_buffer", c_void_p), ("no_alloc", ctypes.c_bool)]


def call(name, *arguments, library=BASE):
    function = getattr(library, "ggml_" + name)
    function.restype = c_void_p
    return c_void_p(function(*arguments))


def transfer(direction, tensor, numbers):
    address, count = numbers.buffer_info()
    call(f"backend_tensor_{direction}", tensor, c_void_p(address), c_size_t(0), c_size_t(count * numbers.itemsize))


def main():
    backend = call("backend_vk_init", c_size_t(0), library=VULKAN)
    context = call("init", InitParams(1 << 24, None, True))
    inputs = {rows: call("new_tensor_2d", context, 0, c_int64(WIDTH), c_int64(rows)) for rows in (ROWS, COLUMNS)}
    normed = call("rms_norm", context, call("mul_mat", context, *inputs.values()), c_float(1e-5))
    output = call("soft_max", context, call("add", context, call("silu", context, normed), normed))
    graph = call("new_graph", context)
    call("build_forward_expand", graph, output)
    call("backend_alloc_ctx_tensors", context, backend)

    generator, digest = random.Random(1), hashlib.sha256()
    for _ in range(3):
        for rows, tensor in inputs.items():
            transfer("set", tensor, array("f", (generator.random() - 0.5 for _ in range(WIDTH * rows))))
        assert BASE.ggml_backend_graph_compute(backend, graph) == 0
        numbers = array("f", [0] * (ROWS * COLUMNS))
        transfer("get", output, numbers)
        assert math.isclose(sum(numbers), COLUMNS, rel_tol=1e-3), "each row of a softmax sums to 1"
        digest.update(numbers)
    print(digest.hexdigest())


if __name__ == "__main__":
    main()
