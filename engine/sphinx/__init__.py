"""A Sphinx extension that renders clauses and jobs. Add "fireclause.sphinx" to `extensions`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from ..report.html import STYLE
from ..version import VERSION
from .directives import ClauseDirective, JobDirective, SubjectDirective, registry_of
from .domain import ClauseRole, FireDomain
from .manual import write_manual


def _prepare(app: Sphinx) -> None:
    if app.config.fireclause_manual:
        write_manual(Path(str(app.srcdir), app.config.fireclause_manual), registry_of(app.env))


def _style(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    if 'class="fireclause"' in context.get("body", ""):
        context["metatags"] = context.get("metatags", "") + f"<style>{STYLE.read_text(encoding='utf-8')}</style>"


def _outdated(app: Sphinx, env: Any, *_: Any) -> list[str]:
    """A change in any clause reads every page again."""
    stamp, before = VERSION + registry_of(env).digest, getattr(env, "fireclause_stamp", None)
    env.fireclause_stamp = stamp
    return [] if stamp == before else list(env.found_docs)


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_config_value("fireclause_clauses", [], "env")
    app.add_config_value("fireclause_manual", "", "env")
    app.add_domain(FireDomain)
    app.add_role("clause", ClauseRole(warn_dangling=True))
    app.add_directive("fireclause-clause", ClauseDirective)
    app.add_directive("fireclause-job", JobDirective)
    app.add_directive("fireclause-subject", SubjectDirective)
    app.connect("builder-inited", _prepare)
    app.connect("env-get-outdated", _outdated)
    app.connect("html-page-context", _style)
    return {"version": VERSION, "parallel_read_safe": True, "parallel_write_safe": True}
