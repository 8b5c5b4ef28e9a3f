"""The dependency graph of a job or a quantity, and what a clause feeds in it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ..evaluate import Derivation, JobLike, load_job, run
from ..evaluate.explain import result
from ..evaluate.inputs import find_key
from ..evaluate.work import Work
from ..formula.notation import Notation
from ..problems import Words
from ..registry import Registry, Rule, Rulebook, load
from ..registry.load import DEFAULT_ANNEX, Folders
from .catalogue import show


def _read_by(work: Work) -> Iterator[Work]:
    for trace in (work, *work.inner):
        yield from trace.operands
        yield from trace.aside


def _works(derivation: Derivation) -> list[Work]:
    found = dict.fromkeys(derivation.works.values())
    waiting = list(found)
    while waiting:
        fresh = [work for work in _read_by(waiting.pop()) if work not in found]
        found |= dict.fromkeys(fresh)
        waiting += fresh
    return list(found)


def _job_graph(derivation: Derivation, lang: str) -> Any:
    import networkx as nx

    graph = nx.DiGraph()
    for step in sorted((step for step in derivation.steps if not step.guard), key=lambda step: not step.rebound):
        value = "" if step.work.args or step.rebound else result(step, Notation(lang))
        graph.add_node(
            step.quantity,
            title=step.declared.title.pick(lang),
            clause=step.clause or "",
            value="".join(value),  # A plain str: GraphML takes no subclass.
            origin=step.origin,
        )
    for work in _works(derivation):
        if work.origin == "rule":
            read = (other.name for other in _read_by(work) if other.origin not in ("limit", "provision", "rebound"))
            graph.add_edges_from(
                (name, work.name) for name in read if name != work.name and {name, work.name} <= graph.nodes.keys()
            )
    return graph


def _quantity_graph(book: Rulebook, name: str, lang: str) -> Any:
    import networkx as nx

    graph = nx.DiGraph()
    for each in sorted(book.upstream(name)):
        clauses = ", ".join(dict.fromkeys(rule.citation.id for rule in book.giving.get(each, ())))
        graph.add_node(
            each,
            title=book.quantities[each].title.pick(lang),
            clause=clauses,
            value="",
            origin="rule" if clauses else "given",
        )
    graph.add_edges_from((read, each) for each in list(graph) for read in book.feeders(each) if read != each)
    return graph


def graph(
    job: JobLike | None = None,
    quantity: str | None = None,
    set: dict[str, Any] | None = None,
    clauses: Folders | Registry = None,
    lang: str = "en",
) -> Any:
    """A networkx DiGraph from what is read to what it feeds: as a job went, or as any job could go."""
    loaded = load_job({} if job is None else job, set, clauses)
    if job is None and quantity:
        return _quantity_graph(loaded.rulebook, find_key(quantity, loaded.registry.quantities), lang)
    return _job_graph(Derivation(loaded, wants=[loaded.want(quantity)] if quantity else None).raise_errors(), lang)


@dataclass(frozen=True)
class Fed:
    """A quantity that a clause feeds. `distance` is 0 for one that it gives or guards itself."""

    quantity: str
    title: Words
    clauses: list[str]
    distance: int
    check: bool


@dataclass(frozen=True)
class Uses:
    """With a job, `results` are the wanted ones that the clause reaches."""

    clauses: list[str]
    feeds: list[Fed]
    results: list[str] | None = None

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        feeds = [vars(fed) | {"title": fed.title.pick(lang)} for fed in self.feeds]
        return {"clauses": self.clauses, "feeds": feeds, "results": self.results}


def _spread(starts: list[Any], readers: dict[Any, list[Any]]) -> dict[Any, int]:
    found = dict.fromkeys(starts, 0)
    for item in (order := list(found)):
        for reader in readers.get(item, ()):
            if reader not in found:
                found[reader] = found[item] + 1
                order.append(reader)
    return found


def uses(
    clause: str, job: JobLike | None = None, set: dict[str, Any] | None = None, clauses: Folders | Registry = None
) -> Uses:
    """All that a clause, an equation or a quantity such as a national parameter feeds."""
    derivation = None if job is None else run(job, set, clauses)
    registry = derivation.job.registry if derivation else load(clauses)
    named = [name for name in registry.quantities if clause.strip() in (name, name.partition(".")[2])]
    entries = [] if named else show(clause, registry)
    rules = {entry.rule for entry in entries if entry.rule}
    readers: dict[Any, list[Any]] = {}
    cited: dict[str, dict[str, None]] = {}

    def note(rule: Rule | None, name: str) -> None:
        cited.setdefault(name, {}).update({rule.citation.id: None} if rule and rule.gives else {})

    if derivation:
        works = _works(derivation)
        for work in works:
            for other in _read_by(work):
                readers.setdefault(other, []).append(work)
        reached = _spread([w for w in works if w.rule in rules or (w.name in named and w.origin != "rebound")], readers)
        distances: dict[str, int] = {}
        for work, distance in reached.items():
            if work.origin not in ("limit", "provision"):
                distances.setdefault(work.name, distance)
                note(work.rule, work.name)
        results = [text for text, work in derivation.works.items() if work in reached]
    else:
        books = [registry.rulebook(annex) for annex in dict.fromkeys([DEFAULT_ANNEX, *registry.annexes])]
        for book in books:
            for name in registry.quantities:
                for read in book.feeders(name):
                    readers.setdefault(read, []).append(name)
        distances = _spread(named + sorted(name for rule in rules for name in (rule.guards or (rule.gives,))), readers)
        for name in distances:
            for rule in books[0].giving.get(name, ()):
                note(rule, name)
        results = None
    declared = registry.quantities
    feeds = [
        Fed(n, declared[n].title, list(cited.get(n, ())), d, declared[n].type == "check") for n, d in distances.items()
    ]
    return Uses(named or list(dict.fromkeys(entry.citation.id for entry in entries)), feeds, results)
