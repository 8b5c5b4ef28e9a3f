"""Where each clause and quantity is rendered, for the `clause` role."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, ClassVar

from docutils import nodes
from sphinx import addnodes
from sphinx.domains import Domain
from sphinx.roles import XRefRole
from sphinx.util.nodes import make_refnode

from ..query.catalogue import natural
from ..registry import Citation


class FireDomain(Domain):
    name, label = "fireclause", "fireclause"
    initial_data: ClassVar[dict[str, Any]] = {"pages": {}}

    def note(self, target: str, anchor: str) -> None:
        self.data["pages"].setdefault(self.env.docname, {}).setdefault(target, anchor)
        self.__dict__.pop("_places", None)

    def clear_doc(self, docname: str) -> None:
        self.data["pages"].pop(docname, None)
        self.__dict__.pop("_places", None)

    def merge_domaindata(self, docnames: Any, otherdata: dict[str, Any]) -> None:
        self.data["pages"] |= {page: found for page, found in otherdata["pages"].items() if page in docnames}
        self.__dict__.pop("_places", None)

    def places(self) -> dict[str, tuple[str, str]]:
        if "_places" not in self.__dict__:
            pages = sorted(self.data["pages"].items(), reverse=True)
            self._places = {target: (page, anchor) for page, found in pages for target, anchor in found.items()}
        return self._places

    def get_objects(self) -> Iterator[tuple[str, str, str, str, str, int]]:
        return ((target, target, "clause", page, anchor, 1) for target, (page, anchor) in self.places().items())

    def resolve_xref(
        self, env: Any, fromdocname: str, builder: Any, typ: str, target: str, node: Any, contnode: Any
    ) -> Any:
        places = self.places()
        if target not in places:
            within = [name for name in places if ":" in name and Citation(*name.split(":", 1)).matches(target)]  # type: ignore[arg-type]
            if len({name.partition(":")[0] for name in within}) != 1:
                return None
            target = min(within, key=natural)
        return make_refnode(builder, fromdocname, *places[target], contnode)

    def resolve_any_xref(self, *args: Any, **kwargs: Any) -> list[Any]:
        return []


class ClauseRole(XRefRole):
    def run(self) -> Any:
        self.refdomain, self.reftype, self.classes = FireDomain.name, "clause", ["xref"]
        return self.create_non_xref_node() if self.disabled else self.create_xref_node()


def link(name: str) -> nodes.Node:
    """A quantity's name, linked if some page renders it."""
    return addnodes.pending_xref(
        "", nodes.literal(text=name), refdomain=FireDomain.name, reftype="clause", reftarget=name
    )
