"""The report's plots, on matplotlib axes. Names are never read as mathematics."""

from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from ._layout import springs

try:
    from matplotlib import pyplot
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D
    from matplotlib.patches import FancyArrowPatch
except ImportError as error:
    raise ImportError('plots need matplotlib; run `pip install "koopnet[plots]"`') from error

BLUE, VERMILION, GREY, INK = "#0072b2", "#d55e00", "#8a8a8a", "#1a1a1a"
MOST_NODES = 200
MOST_LABELS = 60


class Style(NamedTuple):
    label: str
    colour: str
    head: str
    line: Literal["-", "--"]


RAISES = Style("raises", BLUE, "-|>", "-")
LOWERS = Style("lowers", VERMILION, "|-|,widthA=0,widthB=0.35", "-")
UNSIGNED = Style("sign unknown", GREY, "-|>", "-")
UNDIRECTED = Style("direction unknown", GREY, "-", "--")


def axes(given: Axes | None) -> Axes:
    return given or pyplot.subplots(layout="constrained")[1]


def style_of(link: dict[Any, Any]) -> Style:
    if link["term"] == "(same step, direction unknown)":
        return UNDIRECTED
    return {1: RAISES, -1: LOWERS, 0: UNSIGNED}[link["sign"]]


def shown_nodes(names: list[str], links: pd.DataFrame, around: str | None) -> list[str]:
    """All of a small network, or else the ends of the best links."""
    if around is None and len(names) <= MOST_NODES:
        return names
    if around is not None:
        if around not in names:
            raise ValueError(f"there is no node {around!r}; see the result's nodes")
        links = links[(links["source"] == around) | (links["target"] == around)]
    ends = [] if around is None else [around]
    return list(dict.fromkeys([*ends, *links[["target", "source"]].to_numpy().ravel()]))[:MOST_NODES]


def network(names: list[str], links: pd.DataFrame, around: str | None, ax: Axes | None) -> Axes:
    nodes = pd.Index(shown_nodes(names, links, around))
    links = links[links["source"].isin(nodes) & links["target"].isin(nodes)]
    sources, targets = (nodes.get_indexer(pd.Index(links[end])) for end in ("source", "target"))
    places = springs(len(nodes), sources, targets) if len(nodes) else np.zeros((0, 2))
    is_crowded = len(nodes) > MOST_LABELS
    scale = 0.5 if is_crowded else 1.0
    ax = axes(ax)
    styles = set()
    for link, source, target in zip(links.to_dict("records"), sources, targets, strict=True):
        style = style_of(link)
        styles.add(style)
        arrow = FancyArrowPatch(
            tuple(places[source]),
            tuple(places[target]),
            arrowstyle=style.head,
            # Two opposite links bend apart, and the two listings of an undirected one coincide.
            connectionstyle="arc3" if style is UNDIRECTED else "arc3,rad=0.08",
            color=style.colour,
            linestyle=style.line,
            linewidth=scale * (0.6 + 2 * min(np.nan_to_num(link["strength"]), 1)),
            mutation_scale=12 * scale,
            shrinkA=5 * scale,
            shrinkB=6 * scale,
        )
        ax.add_patch(arrow)
    ax.scatter(places[:, 0], places[:, 1], s=40 * scale**2, color=INK, zorder=3)
    for name, place in zip(nodes, places, strict=True):
        if not is_crowded or name == around:
            ax.annotate(name, place, (0, 6), textcoords="offset points", ha="center", parse_math=False)
    keys = [
        Line2D([], [], color=style.colour, linestyle=style.line, label=style.label)
        for style in sorted(styles)
    ]
    if keys:
        ax.legend(handles=keys, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=len(keys), frameon=False)
    if len(nodes) < len(names):
        ax.set_title(f"{len(nodes)} of {len(names)} nodes")
    ax.margins(0.08)
    ax.set_axis_off()
    return ax


def finish(ax: Axes, x_title: str, y_title: str) -> Axes:
    ax.set_xlabel(x_title, parse_math=False)
    ax.set_ylabel(y_title, parse_math=False)
    ax.legend()
    return ax


def numbers(values: list[float | None]) -> Any:
    return np.array(values, dtype=float)


def link(response: dict[str, Any], ax: Axes | None) -> Axes:
    ax = axes(ax)
    x = numbers(response["x"])
    ax.plot(x, numbers(response["measured"]), ".", color=INK, alpha=0.4, label="data")
    label = "equation" if response["is_of_equation"] else "running mean"
    ax.plot(x, numbers(response["curve"]), color=BLUE, linewidth=2, label=label)
    return finish(ax, response["x_title"], response["y_title"])


def forecast(node: str, run: dict[str, Any], predicted: pd.DataFrame | None, ax: Axes | None) -> Axes:
    ax = axes(ax)
    times = pd.to_datetime(run["times"], unit="s") if run["is_dated"] else numbers(run["times"])
    ax.plot(times, numbers(run["measured"]), ".-", color=INK, linewidth=0.4, alpha=0.6, label="measured")
    if predicted is None:
        ax.plot(times, numbers(run["forecast"]), color=BLUE, linewidth=2, label="forecast")
    else:
        later = predicted["date" if run["is_dated"] and "date" in predicted else "time"]
        ax.plot(later, predicted[node], color=BLUE, linewidth=2, label="forecast")
        if f"{node}_low" in predicted:
            low, high = predicted[f"{node}_low"], predicted[f"{node}_high"]
            ax.fill_between(later, low, high, color=BLUE, alpha=0.2, linewidth=0, label="90% band")
    return finish(ax, "date" if run["is_dated"] else "time", node)
