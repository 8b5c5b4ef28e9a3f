"""LaTeX as MathML, which browsers set without any script or network."""

from __future__ import annotations

import html
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from latex2mathml.converter import convert_to_element


@lru_cache(maxsize=4096)
def _tree(latex: str) -> Any:
    return convert_to_element(latex)


def mathml(latex: str, tips: Mapping[int, str] | None = None) -> str:
    r"""`\href{n}{…}` becomes a link to step n. The markup is written here, since the library leaves text unescaped."""

    def write(node: Any) -> str:
        inside = html.escape(html.unescape(node.text or "")) + "".join(map(write, node))
        if "href" in node.attrib:
            step = int(node.attrib["href"])
            tip = html.escape((tips or {}).get(step, ""))
            return f'<mi><a href="#step-{step}" title="{tip}"><math>{inside}</math></a></mi>'
        if node.tag == "mtext":
            # A sign beside mtext counts as having no operand, and loses its spacing.
            return f'<mi mathvariant="normal">{inside}</mi>'
        attributes = {key: value for key, value in node.attrib.items() if key not in ("xmlns", "display")}
        if node.tag == "math":
            attributes["displaystyle"] = "true"
        written = "".join(f' {key}="{html.escape(value)}"' for key, value in attributes.items())
        return f"<{node.tag}{written}>{inside}</{node.tag}>"

    return write(_tree(latex))
