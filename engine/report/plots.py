"""Figures, drawn with matplotlib."""

from __future__ import annotations

import io
from typing import Any

import numpy as np

from ..drawing import Axis, Figure, Mark
from ..problems import printable
from ..units import figures, pretty, unit

_LEGEND_CHARACTERS = 85
_COLOURS = {
    "fire": "#d9480f",
    "member": "#1c5d99",
    "wall": "#868e96",
    "opening": "#4dabf7",
    "bar": "#212529",
    "limit": "#2b8a3e",
    "plain": "#495057",
}


def _caption(axis: Axis, lang: str) -> str:
    name = "phút" if lang == "vi" and axis.unit == "min" else pretty(axis.unit)
    return printable(axis.title.pick(lang) + (f" [{name}]" if name else ""))


def _draw(axes: Any, mark: Mark, figure: Figure, lang: str) -> None:
    from matplotlib.patches import Circle

    across, up = unit(figure.x.unit).factor, unit(figure.y.unit).factor
    x, y = np.asarray(mark.x, float) / across, np.asarray(mark.y, float) / up
    colour, text = _COLOURS.get(mark.style or ""), printable(mark.text.pick(lang))
    label = None if text in axes.get_legend_handles_labels()[1] else text or None
    match mark.shape:
        case "curve" | "line":
            axes.plot(x, y, "--" if mark.style == "limit" else "-", color=colour, label=label, linewidth=1.6)
        case "polygon":
            axes.fill(x, y, color=colour, alpha=0.35 if mark.style in ("fire", "wall") else 0.8, label=label)
        case "circle":
            axes.add_patch(
                Circle(
                    (x[0], y[0]),
                    mark.radius / across,
                    color=colour,
                    label=label,
                    zorder=3,
                    alpha=0.35 if mark.style == "wall" else 1,
                )
            )
            axes.autoscale_view()
        case "point":
            axes.plot(x, y, "o", color=colour, label=label, zorder=4)
        case "label":
            axes.text(x[0], y[0], text, ha="center", va="center", fontsize=8)
        case "contour":
            z = np.ma.masked_invalid(np.asarray(mark.z, float) / unit(mark.z_unit).factor)
            shading = axes.contourf(x, y, z, levels=11, cmap="YlOrRd")
            axes.figure.colorbar(shading, ax=axes, label=f"{text} [{pretty(mark.z_unit)}]".removesuffix(" []"))
            levels = [level for level in mark.levels if z.min() < level < z.max()]
            if levels:
                axes.clabel(axes.contour(x, y, z, levels=levels, colors="black", linewidths=1.6), fontsize=8)


def picture(figure: Figure, lang: str, kind: str = "svg") -> bytes:
    """SVG or PNG. No pyplot, so that a user's own figures and back end are left alone."""
    import matplotlib
    from matplotlib.figure import Figure as Canvas

    with matplotlib.rc_context({"text.parse_math": False, "text.usetex": False, "font.size": 9, "svg.hashsalt": "f"}):
        canvas = Canvas(figsize=(6.3, 3.9 if figure.to_scale else 3.3), layout="constrained")
        axes = canvas.add_subplot(xlabel=_caption(figure.x, lang), ylabel=_caption(figure.y, lang))
        for mark in figure.marks:
            _draw(axes, mark, figure, lang)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(lambda value, _: figures(round(value, 12), 6, lang))
        if figure.to_scale:
            axes.set_aspect("equal")
        else:
            axes.grid(alpha=0.3)
        if labels := axes.get_legend_handles_labels()[1]:
            across = max(1, min(4, _LEGEND_CHARACTERS // (max(map(len, labels)) + 8)))
            canvas.legend(loc="outside lower center", ncols=across, frameon=False)
        buffer = io.BytesIO()
        canvas.savefig(
            buffer,
            format=kind,
            dpi=170,
            metadata={"Date": None, "Creator": None} if kind == "svg" else {"Software": None},
        )
    return buffer.getvalue()
