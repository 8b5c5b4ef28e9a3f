"""Directives that render a clause, a file of clauses, or a job."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from docutils import nodes
from docutils.parsers.rst import directives
from sphinx import addnodes
from sphinx.util.docutils import SphinxDirective

from ..evaluate import load_job, run
from ..files import parse_document
from ..problems import FireclauseError, Words
from ..query.catalogue import Listing, example, examples, show
from ..registry import Registry, Rule, load
from ..report import html, terminal
from ..report.compose import compose
from ..report.model import Block, Document, Picture
from ..report.reference import entry_blocks, inputs_table
from ..report.studies import study_document
from ..study.sampling import study
from .curves import law_figure
from .domain import FireDomain, link

_LANG = partial(directives.choice, values=("en", "vi"))
_USES, _FEEDS, _INPUTS = Words("Uses", "Sử dụng"), Words("Feeds", "Dùng cho"), Words("Inputs", "Số liệu đầu vào")


def registry_of(env: Any) -> Registry:
    return load([Path(env.srcdir, folder) for folder in env.config.fireclause_clauses])


class _Rendering(SphinxDirective):
    option_spec: ClassVar[dict[str, Any]] = {"lang": _LANG}
    final_argument_whitespace = True

    @property
    def lang(self) -> str:
        return str(self.options.get("lang", "vi" if self.config.language == "vi" else "en"))

    def run(self) -> list[nodes.Node]:
        try:
            return list(self.render(registry_of(self.env)))
        except FireclauseError as error:
            raise self.error(error.message(self.lang)) from None

    def render(self, registry: Registry) -> Iterator[nodes.Node]:
        raise NotImplementedError

    def shown(self, document: Document) -> Iterator[nodes.Node]:
        """MathML for HTML, which needs no script, and plain text for any other builder."""
        prefix = f"job{self.env.new_serialno('fireclause')}-step-"
        page = html.page(document, whole=False, styled=False)
        yield nodes.raw(
            "", page.replace('id="step-', f'id="{prefix}').replace('href="#step-', f'href="#{prefix}'), format="html"
        )
        yield addnodes.only("", nodes.literal_block(text=terminal.text(document), language="text"), expr="not html")

    def blocks(self, blocks: Iterable[Block]) -> Iterator[nodes.Node]:
        return self.shown(Document("", self.lang, list(blocks)))

    def target(self, *names: str) -> nodes.Node:
        anchor = f"{nodes.make_id(names[0])}-{self.env.new_serialno(names[0].lower())}"
        domain: Any = self.env.get_domain(FireDomain.name)
        for name in filter(None, names):
            domain.note(name, anchor)
        # A target would pass its id on to the raw HTML that follows, which drops it.
        return nodes.container(ids=[anchor])

    def entry(self, entry: Listing, *more: str) -> Iterator[nodes.Node]:
        yield self.target(entry.citation.id, entry.rule.gives if entry.rule else "", *more)
        yield from self.blocks(entry_blocks(entry, self.lang))

    def around(self, registry: Registry, rules: list[Rule]) -> Iterator[nodes.Node]:
        """The plot of a law, and the quantities on either side of it."""
        name = rules[0].gives
        if figure := law_figure(rules):
            yield from self.blocks([Picture(figure)])
        fed = {rule.gives for rule in registry.rules if name in rule.reads}
        for label, names in ((_USES, set().union(*(rule.reads for rule in rules))), (_FEEDS, fed)):
            if listed := sorted(names - {name, ""}):
                parts = [part for other in listed for part in (link(other), nodes.Text(" "))]
                yield nodes.paragraph("", f"{label.pick(self.lang)}: ", *parts)


class ClauseDirective(_Rendering):
    required_arguments = 1

    def render(self, registry: Registry) -> Iterator[nodes.Node]:
        entries = show(self.arguments[0], registry)
        for entry in entries:
            yield from self.entry(entry)
        rules = list(dict.fromkeys(entry.rule for entry in entries if entry.rule and entry.rule.gives))
        for name in dict.fromkeys(rule.gives for rule in rules):
            yield from self.around(registry, [rule for rule in rules if rule.gives == name])


class SubjectDirective(_Rendering):
    """Everything in one clause file, named by its place among the sources."""

    required_arguments = 1

    def render(self, registry: Registry) -> Iterator[nodes.Node]:
        source = registry.sources[int(self.arguments[0])]
        given = {rule.gives for rule in registry.rules}
        inputs = [quantity for quantity in source.content.quantity.values() if quantity.name not in given]
        if inputs:
            yield nodes.rubric(text=_INPUTS.pick(self.lang))
            yield self.target(*(quantity.name for quantity in inputs))
            yield from self.blocks([inputs_table(inputs, self.lang)])
        grouped: dict[Any, list[Rule]] = {}
        for rule in (rule for rule in registry.rules if rule.source is source):
            grouped.setdefault(rule.gives or rule, []).append(rule)
        for rules in grouped.values():
            for rule in rules:
                entry = Listing(rule.citation, rule.title, rule.gives or rule.guards[0], rule)
                yield from self.entry(entry, *(citation.id for citation in rule.citations))
            if rules[0].gives:
                yield from self.around(registry, rules)


class JobDirective(_Rendering):
    """The job is a file, `example:NAME`, or the directive's own content."""

    optional_arguments, has_content = 1, True
    option_spec: ClassVar[dict[str, Any]] = {
        "lang": _LANG,
        "detail": partial(directives.choice, values=("full", "summary")),
        "figure": directives.positive_int,
    }

    def source(self) -> Any:
        if not self.arguments:
            return parse_document("\n".join(self.content), "fireclause-job")
        if self.arguments[0].startswith("example:"):
            name = self.arguments[0].removeprefix("example:").strip()
            return examples().get(name) or parse_document(example(name), name)
        relative, path = self.env.relfn2path(self.arguments[0])
        self.env.note_dependency(relative)
        return path

    def render(self, registry: Registry) -> Iterator[nodes.Node]:
        job = load_job(self.source(), None, registry)
        for name in job.reader.files if job.reader.folder else ():
            self.env.note_dependency(str(Path(job.reader.folder or "", name)))
        if "study" in job.settings:
            document = study_document(study(job), self.lang)
        else:
            document = compose(run(job), self.lang, self.options.get("detail", "full"))
        if "figure" in self.options:
            drawn: list[Block] = [block for block in document.blocks if isinstance(block, Picture)]
            if self.options["figure"] > len(drawn):
                raise self.error(f"The job has {len(drawn)} figures. Lower :figure:.")
            document = Document("", self.lang, [drawn[self.options["figure"] - 1]])
        document.title = ""
        yield from self.shown(document)
