"""Jobs that several tests share."""

import tomllib
from pathlib import Path

import fireclause

CASES = Path(__file__).parent / "cases"
EXAMPLES = fireclause.examples()
COLUMN = EXAMPLES["aluminium-column"]


def case(name):
    return tomllib.loads((CASES / f"{name}.toml").read_text(encoding="utf-8"))


def worked(job, *wanted, **changes):
    """The magnitudes of some quantities, in their declared units. In a key, `__` stands for the dot."""
    found = fireclause.run(job, {"want": list(wanted)} | {key.replace("__", "."): v for key, v in changes.items()})
    assert not found.problems, found.problems
    values = [getattr(found[name], "magnitude", found[name]) for name in wanted]
    return values if len(wanted) > 1 else values[0]
