import numpy as np
import pytest
import sympy
from sympy.core.function import AppliedUndef

import fireclause
from fireclause.evaluate.frame import Frame
from fireclause.formula import tree
from fireclause.formula.symbolic import to_sympy
from fireclause.lint.examples import setting, worked


def test_each_rules_expression_gives_the_value_that_was_evaluated():
    compared = 0
    for rule in fireclause.load().rules:
        if rule.kind != "formula" or not rule.spec.example or not rule.quantity.numeric or rule.spec.more_than:
            continue
        example, expression = rule.spec.example[0], rule.expr
        scope, args = setting(rule, example)
        unknowns = expression.free_symbols | expression.atoms(AppliedUndef)
        with np.errstate(all="ignore"):
            read = [
                node
                for node in rule.parts["formula"].tree.walk()
                if isinstance(node, tree.Ref | tree.Call | tree.Local)
            ]
            frame = Frame(scope, args)
            frame.rule = rule
            frame.value(rule.parts["formula"].tree)
            values = {to_sympy(node): frame.shown.values.get(node) for node in read}
            expected = worked(rule, example).value
        numbers = {key: sympy.Float(value, 17) for key, value in values.items() if isinstance(value, float)}
        if unknowns <= numbers.keys() and np.isfinite(expected):
            assert float(expression.xreplace(numbers)) == pytest.approx(expected, rel=1e-9), rule.place
            compared += 1
    assert compared > 300
