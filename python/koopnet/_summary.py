"""A result in a few lines, for the prompt and for notebooks."""

from base64 import b64encode
from html import escape
from typing import Any, NamedTuple

import pandas as pd

SHOWN_LINKS = 10


class Line(NamedTuple):
    heading: str
    text: str


def lines(metrics: dict[str, Any]) -> list[Line]:
    sizes = metrics["sizes"]
    # Runs of earlier releases have no sentences.
    found = [Line(heading.capitalize(), text) for heading, text in metrics.get("summary", {}).items()]
    found += [Line("Doubt", doubt["message"]) for doubt in metrics.get("doubts", [])]
    measures = {"auroc": "AUROC", "aupr": "AUPR", "precision": "precision", "recall": "recall"}
    scores = [f"{name} {metrics[key]:.3f}" for key, name in measures.items() if metrics.get(key) is not None]
    if scores:
        found.append(Line("Score", ", ".join(scores)))
    found += [
        Line("Data", f"{sizes['nodes']} nodes, {sizes['trajectories']} trajectories, {sizes['pairs']} pairs"),
        Line("Network", f"{sizes['links']} links"),
    ]
    found += [Line("Chosen", reason) for reason in metrics["reasons"]]
    return found


def text(metrics: dict[str, Any]) -> str:
    return "\n".join(["koopnet.Result", *(f"{line.heading:<9}{line.text}" for line in lines(metrics))])


def html(metrics: dict[str, Any], edges: pd.DataFrame, svg: str) -> str:
    left = 'style="text-align: left"'
    rows = "".join(
        f"<tr><th {left}>{line.heading}</th><td {left}>{escape(line.text)}</td></tr>"
        for line in lines(metrics)
    )
    # As an image, in which nothing from a run directory can run.
    source = "data:image/svg+xml;base64," + b64encode(svg.encode()).decode()
    picture = f'<img alt="The network" style="max-width: 100%; background: white" src="{source}">'
    return f"<div><table>{rows}</table>{picture}{edges.head(SHOWN_LINKS).to_html(index=False)}</div>"
