"""What differs, and the totals by group."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from .ledger import Ledger
from .suite import Result, Status, Suite

COLUMNS = ("drawn", "native", "vkferry", "exempt", "missed")


def report(suite: Suite, sample: Sequence[str], native: Ledger, ferried: Ledger) -> list[Result]:
    """Prints the comparison and returns the misses."""
    groups: dict[str, Counter[str]] = defaultdict(Counter)
    misses = []
    for case in sorted(sample):
        counts = groups[suite.path(case)[0]]
        counts["drawn"] += 1
        if not native.passed(case):
            continue
        result = ferried.results[case]
        column = "vkferry" if result.status is Status.PASS else "exempt" if suite.is_exempt(result) else "missed"
        counts.update(("native", column))
        if column != "vkferry":
            print(f"{'exempt' if column == 'exempt' else result.status.value}: {case}: {result.detail}")
        if column == "missed":
            misses.append(result)
    total = sum(groups.values(), Counter[str]())
    _print_table([*groups.items(), ("total", total)])
    print(_verdict(total, misses))
    return misses


def _print_table(rows: Sequence[tuple[str, Mapping[str, int]]]) -> None:
    width = max(len(name) for name, _ in rows)
    print(f"\n{'group':{width}}" + "".join(f"{column:>9}" for column in COLUMNS))
    for name, counts in rows:
        print(f"{name:{width}}" + "".join(f"{counts[column]:9}" for column in COLUMNS))


def _verdict(total: Mapping[str, int], misses: Sequence[Result]) -> str:
    due = total["vkferry"] + total["missed"]
    # Rounded down, so that a miss never shows as 100%.
    share = f" ({total['vkferry'] * 10000 // due / 100:.2f}%)" if due else ""
    kinds = Counter(miss.status.value for miss in misses)
    return (f"\n{total['vkferry']} of {due} natively passing cases pass through vkferry{share}"
            + "".join(f"; {count} {kind}" for kind, count in sorted(kinds.items()))
            + (f"; {total['exempt']} more are exempt." if total["exempt"] else "."))
