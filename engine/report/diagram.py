"""A dependency graph as SVG, DOT or GraphML."""

from __future__ import annotations

import json
import os
from html import escape
from pathlib import Path
from statistics import fmean
from typing import Any

from ..files import write_whole
from ..problems import printable
from . import format_of, json_text

KINDS = ("svg", "dot", "graphml", "json")
_WIDTH, _HEIGHT, _ACROSS, _DOWN = 190, 46, 204, 84


def _layers(graph: Any) -> list[list[str]]:
    """Each quantity as late as it can stand, so that an input sits just above what reads it."""
    import networkx as nx

    groups = nx.condensation(graph)
    generations = nx.topological_generations(groups.reverse())
    layers = [sorted(name for group in layer for name in groups.nodes[group]["members"]) for layer in generations]
    place: dict[str, float] = {}
    for layer in layers * 3:
        layer.sort(key=lambda name: fmean([place[n] for n in nx.all_neighbors(graph, name) if n in place] or [0.0]))
        place |= {name: position - len(layer) / 2 for position, name in enumerate(layer)}
    return layers[::-1]


def svg(graph: Any) -> str:
    layers = _layers(graph)
    width, height = max(map(len, layers), default=1) * _ACROSS + 20, len(layers) * _DOWN
    at = {
        name: (width / 2 + (position - (len(layer) - 1) / 2) * _ACROSS, 14 + row * _DOWN)
        for row, layer in enumerate(layers)
        for position, name in enumerate(layer)
    }
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" '
        'font-family="Segoe UI, sans-serif" font-size="11" text-anchor="middle">',
        '<rect width="100%" height="100%" fill="white"/>',
        '<marker id="tip" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="7" markerHeight="7" orient="auto">'
        '<path d="M0 0L8 4L0 8z" fill="#868e96"/></marker>',
    ]
    for source, target in sorted(graph.edges):
        (x0, y0), (x1, y1) = at[source], at[target]
        curve = f"M{x0} {y0 + _HEIGHT}C{x0} {y0 + _HEIGHT + 30} {x1} {y1 - 30} {x1} {y1}"
        parts.append(f'<path d="{curve}" fill="none" stroke="#adb5bd" marker-end="url(#tip)"/>')
    for name, (x, y) in at.items():
        node = graph.nodes[name]
        fill = "#e7f5ff" if node["origin"] == "rule" else "#fff9db"
        lines = (text if len(text) < 32 else text[:30] + "…" for text in (name, node["value"], node["clause"]) if text)
        words = "".join(
            f'<text x="{x}" y="{y + 14 + 13 * row}">{escape(text)}</text>' for row, text in enumerate(lines)
        )
        size = f'width="{_WIDTH}" height="{_HEIGHT}" rx="4"'
        box = f'<rect x="{x - _WIDTH / 2}" y="{y}" {size} fill="{fill}" stroke="#495057"/>'
        parts.append(f"<g><title>{escape(name)}: {escape(node['title'])}</title>{box}{words}</g>")
    return "\n".join([*parts, "</svg>\n"])


def dot(graph: Any) -> str:
    def quote(text: str) -> str:
        return json.dumps(text, ensure_ascii=False)

    labels = {
        name: "\n".join(filter(None, [name, node["value"], node["clause"]])) for name, node in graph.nodes.items()
    }
    lines = [f"  {quote(name)} [label={quote(label)}];" for name, label in labels.items()]
    lines += [f"  {quote(source)} -> {quote(target)};" for source, target in sorted(graph.edges)]
    return "\n".join(["digraph fireclause {", "  node [shape=box];", *lines, "}\n"])


def graph_text(graph: Any, kind: str) -> str:
    if kind == "json":
        return json_text(
            {"nodes": [{"quantity": name, **node} for name, node in graph.nodes.items()], "edges": sorted(graph.edges)}
        )
    if kind == "graphml":
        import networkx as nx

        return printable("\n".join(nx.generate_graphml(graph)) + "\n")
    return printable(svg(graph) if kind == "svg" else dot(graph))


def write_graph(graph: Any, path: str | os.PathLike[str]) -> None:
    """Write a graph as .svg, .dot, .graphml or .json."""
    write_whole(Path(path), graph_text(graph, format_of(path, KINDS)))
