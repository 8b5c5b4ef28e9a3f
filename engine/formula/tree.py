"""The tree of a formula. It keeps the order and form in which the standard prints it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from ..units import Unit


@dataclass(frozen=True, eq=False)
class Node:
    def children(self) -> Iterator[Node]:
        for value in list(vars(self).values()):
            if isinstance(value, Node):
                yield value
            elif isinstance(value, tuple):
                yield from (item for item in value if isinstance(item, Node))

    def walk(self) -> Iterator[Node]:
        yield self
        for child in self.children():
            yield from child.walk()

    @cached_property
    def quantities(self) -> frozenset[str]:
        """The quantities that it names."""
        return frozenset(node.name for node in self.walk() if isinstance(node, Ref | Call))

    @cached_property
    def unbound(self) -> frozenset[str]:
        """The quantities that it names outside any rebinding, other than to ask whether they are given."""
        if isinstance(self, Special) and self.name == "given":
            return frozenset()
        own = {self.name} if isinstance(self, Ref | Call) else set()
        parts = self.values if isinstance(self, At) else self.children()
        return frozenset(own).union(*(part.unbound for part in parts))

    @cached_property
    def variables(self) -> frozenset[str]:
        """The arguments and loop variables that it names."""
        return frozenset(node.name for node in self.walk() if isinstance(node, Local))


@dataclass(frozen=True, eq=False)
class Number(Node):
    value: float
    text: str
    unit: Unit


@dataclass(frozen=True, eq=False)
class Constant(Node):
    value: str | bool


@dataclass(frozen=True, eq=False)
class Local(Node):
    name: str


@dataclass(frozen=True, eq=False)
class Ref(Node):
    name: str


@dataclass(frozen=True, eq=False)
class Call(Node):
    """A function quantity at its arguments."""

    name: str
    args: tuple[Node, ...]


@dataclass(frozen=True, eq=False)
class Field(Node):
    record: Node
    name: str


@dataclass(frozen=True, eq=False)
class Scaled(Node):
    """A symbol of an empirical formula: a pure number, counted in `unit`."""

    inner: Node
    unit: Unit


@dataclass(frozen=True, eq=False)
class Binary(Node):
    op: str
    left: Node
    right: Node


@dataclass(frozen=True, eq=False)
class Negate(Node):
    inner: Node


@dataclass(frozen=True, eq=False)
class Math(Node):
    name: str
    args: tuple[Node, ...]


@dataclass(frozen=True, eq=False)
class Compare(Node):
    ops: tuple[str, ...]
    terms: tuple[Node, ...]


@dataclass(frozen=True, eq=False)
class Logic(Node):
    op: str
    terms: tuple[Node, ...]


@dataclass(frozen=True, eq=False)
class Not(Node):
    inner: Node


@dataclass(frozen=True, eq=False)
class IfElse(Node):
    test: Node
    then: Node
    otherwise: Node


@dataclass(frozen=True, eq=False)
class ListOf(Node):
    items: tuple[Node, ...]


@dataclass(frozen=True, eq=False)
class RecordOf(Node):
    names: tuple[str, ...]
    items: tuple[Node, ...]


@dataclass(frozen=True, eq=False)
class Loop(Node):
    variable: str
    source: Node
    tests: tuple[Node, ...]


@dataclass(frozen=True, eq=False)
class Reduce(Node):
    """`sum(term for …)` and its kin; `list` keeps the terms."""

    name: str
    term: Node
    loops: tuple[Loop, ...]


@dataclass(frozen=True, eq=False)
class At(Node):
    body: Node
    names: tuple[str, ...]
    values: tuple[Node, ...]


@dataclass(frozen=True, eq=False)
class Special(Node):
    """A built-in that is not arithmetic. `keys` name the last of `args`."""

    name: str
    args: tuple[Node, ...]
    keys: tuple[str, ...] = ()
