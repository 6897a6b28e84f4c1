"""Results as tables, in plain text or Markdown. The JSON holds the rows as they are, with sizes in bytes."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from .jobs import SCORE

Row = dict[str, Any]
Results = dict[str, list[Row]]
Cell = Callable[[Row], str]


def digits(value: float) -> str:
    """Three significant ones, and never an exponent."""
    return f"{value:,.{min(3, max(0, 2 - math.floor(math.log10(abs(value)))))}f}" if value else "0"


def _prefixed(value: float, units: list[str]) -> str:
    while abs(value) >= 1000 and len(units) > 1:
        value, units = value / 1000, units[1:]
    return f"{digits(value)} {units[0]}"


def size(value: float) -> str:
    return f"{value:.0f} B" if abs(value) < 1000 else _prefixed(value / 1000, ["kB", "MB", "GB"])


def duration(microseconds: float) -> str:
    return _prefixed(microseconds, ["µs", "ms", "s"])


def times(value: float) -> str:
    return f"{value:.2f}×" if 0.1 <= value < 10 else f"{digits(value)}×"


def figure(row: Row) -> str:
    if row["unit"] == SCORE:
        return f"score {row['figure']:,.0f}"
    unit, _, each = row["unit"].partition("/")
    text = _prefixed(row["figure"], ["ns", "µs", "ms", "s"][["ns", "us", "ms"].index(unit):])
    return f"{text}/{each}" if each else text


def ratio(row: Row, key: str = "ratio") -> str:
    return f"{row[key]:.0%}" if row["unit"] == SCORE else times(row[key])


def _cell(key: str, show: Callable[[Any], str] = str) -> Cell:
    return lambda row: show(row[key]) if key in row else ""


def _spread(row: Row) -> str:
    return "" if row["route"] == "native" else f"{ratio(row, 'least')} to {ratio(row, 'most')}"


def _growth(key: str, show: Callable[[float], str], least: float = 0) -> Cell:
    """A start below `least` is noise, and gives no factor."""
    def cell(row: Row) -> str:
        if f"{key}_small" not in row:
            return ""
        small, large = row[f"{key}_small"], row[f"{key}_large"]
        return f"{show(small)} to {show(large)}" + (f" ({large / small:.1f}×)" if small > least else "")
    return cell


@dataclass(frozen=True)
class Layout:
    title: str
    columns: dict[str, Cell]
    compares: bool = False  # routes with the native one, and so has a summary


def _comparison(title: str, subject: str) -> Layout:
    return Layout(title, {
        subject: _cell("name"), "Route": _cell("route"), "Median": figure, "Range of the pairs": _spread,
        "Round trips": _cell("round_trips", "{:,}".format), "Up": _cell("bytes_up", size),
        "Down": _cell("bytes_down", size), "Client's peak": _cell("client_peak", size),
        "Server's peak": _cell("server_peak", size)}, compares=True)


LAYOUTS = {
    "workloads": _comparison("Workloads: time as a multiple of the native time", "Workload"),
    "echo": Layout("The floor under a round trip on loopback", {"Workload": _cell("name"), "Median": figure}),
    "programs": _comparison("Programs: share of the native score, or multiple of the native time", "Program"),
    "venus": _comparison("Beside Venus, without mapped memory: time as a multiple of the native time", "Workload"),
    "trips": Layout("Round trips on a slow link", {
        "Workload": _cell("name"), "At 0 ms": _cell("near", duration), "At 50 ms": _cell("far", duration),
        "Round trips": _cell("round_trips", "{:.1f}".format)}),
    "frame_rate": Layout("Frames on a slow link", {
        "Workload": _cell("name"), "A frame at 0 ms": _cell("near", duration), "At 20 ms": _cell("far", duration),
        "Ratio": _cell("ratio", times), "Sent a frame": _cell("bytes_up", size)}),
    "memory": Layout("An idle session, and a mapping that the device cannot write", {
        "Route": _cell("route"), "Added to the client": _cell("client_added", size),
        "Added to the server": _cell("server_added", size), "CPU": _cell("cpu", "{:.2%}".format),
        "Wake-ups a second": _cell("wakeups", "{:.1f}".format),
        "Client's bytes for each byte mapped": _cell("mapping", "{:.2f}".format)}),
    "scaling": Layout("At ten times the work", {
        "From": _cell("name"), "Route": _cell("route"), "Time": _growth("time", duration),
        "Client's memory": _growth("client_peak", size, 5e5), "Server's memory": _growth("server_peak", size, 5e5)}),
}


def _summary(rows: list[Row], subject: str) -> list[list[str]]:
    routes = list(dict.fromkeys(row["route"] for row in rows))
    cells = {(row["name"], row["route"]): figure(row) if row["route"] == "native" else ratio(row) for row in rows}
    return [[subject, *routes], *([name, *(cells.get((name, route), "") for route in routes)]
                                  for name in dict.fromkeys(row["name"] for row in rows))]


def _grids(layout: Layout, rows: list[Row]) -> Iterator[list[list[str]]]:
    if layout.compares:
        yield _summary(rows, next(iter(layout.columns)))
    yield [list(layout.columns), *([cell(row) for cell in layout.columns.values()] for row in rows)]


def _as_text(grid: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*grid)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in grid)


def _as_markdown(grid: list[list[str]]) -> str:
    head, *body = ("| " + " | ".join(line) + " |" for line in grid)
    return "\n".join([head, "|" + "---|" * len(grid[0]), *body])


def machine(results: Results) -> str:
    return " ".join("{processor}, {cores} cores; {system}, Linux {kernel}; {device}.".format(**row)
                    for row in results["machine"])


def render(results: Results, markdown: bool) -> str:
    blocks = [machine(results)]
    for key, layout in LAYOUTS.items():
        if rows := results.get(key):
            blocks.append(f"### {layout.title}" if markdown else layout.title)
            blocks += map(_as_markdown if markdown else _as_text, _grids(layout, rows))
    return "\n\n".join(blocks) + "\n"
