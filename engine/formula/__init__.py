"""Formulas: parsed into a tree, checked for dimensions, printed, and turned into sympy."""
