"""The ratios as bars that grow from the native time, with a panel for each comparison."""

import importlib
from pathlib import Path
from typing import Any

from . import report
from .jobs import SCORE
from .report import Results, Row
from .servers import Failure

COLOURS = {"unix": "#0072b2", "tcp": "#e69f00", "tls": "#009e73", "venus": "#8c8c8c"}
PANELS = {"Workloads": "workloads", "Programs": "programs", "Beside Venus, without mapped memory": "venus"}
INCHES_A_BAR = 0.15


def load_matplotlib() -> Any:
    """By name, since only a plot needs it."""
    try:
        return importlib.import_module("matplotlib.figure")
    except ImportError as error:
        raise Failure("--plot needs Matplotlib, which `scripts/install-deps bench` installs") from error


def _time_ratio(row: Row) -> float:
    return float(1 / row["ratio"] if row["unit"] == SCORE else row["ratio"])


def _draw_panel(axes: Any, title: str, rows: list[Row]) -> None:
    names = list(dict.fromkeys(row["name"] for row in rows))
    routes = list(dict.fromkeys(row["route"] for row in rows))
    thickness = 1 / (len(routes) + 0.8)
    for row in rows:
        place = names.index(row["name"]) + (routes.index(row["route"]) - (len(routes) - 1) / 2) * thickness
        value = _time_ratio(row)
        axes.barh(place, value - 1, thickness * 0.9, left=1, color=COLOURS[row["route"]], label=row["route"])
        axes.annotate(report.times(value), (value, place), xytext=(3 if value >= 1 else -3, 0), fontsize=7.5,
                      textcoords="offset points", ha="left" if value >= 1 else "right", va="center_baseline")
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set_title(title, loc="left", fontsize=10, fontweight="bold")
    axes.grid(axis="x", color="#e4e4e4")
    axes.set_axisbelow(True)
    axes.tick_params(length=0, labelsize=9)
    for spine in axes.spines.values():
        spine.set_visible(False)


def draw(results: Results, path: Path) -> None:
    panels = {title: rows for title, key in PANELS.items()
              if (rows := [row for row in results.get(key, []) if row["route"] != "native"])}
    if not panels:
        raise Failure("there is nothing to plot without the section workloads, programs or venus")
    bars = [len(rows) for rows in panels.values()]
    figure = load_matplotlib().Figure(figsize=(8, 0.9 + 0.4 * len(bars) + INCHES_A_BAR * sum(bars)),
                                      layout="constrained")
    column = figure.subplots(len(bars), sharex=True, squeeze=False, gridspec_kw={"height_ratios": bars})[:, 0]
    legend: dict[str, Any] = {}
    for axes, (title, rows) in zip(column, panels.items()):
        _draw_panel(axes, title, rows)
        legend |= {label: handle for handle, label in zip(*axes.get_legend_handles_labels())}

    values = [1, *(_time_ratio(row) for rows in panels.values() for row in rows)]
    column[-1].set_xscale("log", base=2)
    column[-1].set_xticks([2.0 ** power for power in range(-10, 11)])
    column[-1].set_xlim(min(values) / 1.5, max(values) * 1.5)
    column[-1].xaxis.set_major_formatter("{x:g}×")
    column[-1].set_xlabel("Time as a multiple of the native driver's; left is faster", fontsize=9)
    names = ["Venus" if route == "venus" else f"vkferry, {route}" for route in legend]
    column[0].legend(legend.values(), names, loc="lower right", bbox_to_anchor=(1, 1), ncol=len(legend), fontsize=8,
                     frameon=False, borderaxespad=0)
    figure.savefig(path, dpi=150, facecolor="white")
