"""Clause files, their tables, national annexes, and the graph that joins them."""

from .load import Registry, load
from .models import Quantity
from .rule import Citation, Rule
from .rulebook import Rulebook

__all__ = ["Citation", "Quantity", "Registry", "Rule", "Rulebook", "load"]
