"""Seeded, weighted samples."""

import hashlib
import heapq
import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence

FAMILY_DEPTH = 3


def draw(cases: Sequence[str], size: int, seed: int, path: Callable[[str], list[str]],
         weights: Mapping[str, float]) -> list[str]:
    """Draws without replacement. With the same seed, a larger sample contains every smaller one.

    A family (the cases that share their outer groups) is drawn in proportion to its group's weight and to the square
    root of its size, so that a hundred thousand format combinations do not crowd out a dozen tests of one behaviour.
    """
    families = ["\n".join(path(case)[:FAMILY_DEPTH]) for case in cases]
    rates = {family: weights.get(family.partition("\n")[0], 1) / math.sqrt(count)
             for family, count in Counter(families).items()}
    arrivals = ((-math.log(_uniform(seed, case)) / rates[family], case)
                for case, family in zip(cases, families) if rates[family] > 0)
    return [case for _, case in heapq.nsmallest(size, arrivals)]


def _uniform(seed: int, case: str) -> float:
    digest = hashlib.blake2b(f"{seed} {case}".encode(), digest_size=6).digest()
    return (int.from_bytes(digest, "little") + 1) / 2 ** 48
