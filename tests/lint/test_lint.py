import pytest
from jobs import COLUMN, worked

import fireclause

HEAD = """standard = "TEST"
topic = "own"
[quantity]
a = { unit = "m", en = "A", vi = "A" }
b = { unit = "m", en = "B", vi = "B" }
c = { unit = "m", en = "C", vi = "C" }
"""


def rule(gives, formula, more=""):
    return f'[[rule]]\nclause = "1"\ngives = "{gives}"\nformula = """{formula}"""\n{more}\n'


def folder_of(tmp_path, text):
    (tmp_path / "own.toml").write_text(text, encoding="utf-8")
    return tmp_path


def test_the_shipped_clauses_are_clean_and_their_examples_run(cli):
    done = cli("lint")
    assert done.exit_code == 0, done.output


def test_a_cycle_a_gap_an_overlap_a_wrong_example_and_a_missing_language_are_caught(tmp_path):
    extra = "".join(f'{name} = {{ unit = "m", en = "X", vi = "X" }}\n' for name in "defg") + 'h = { en = "Only" }\n'
    rules = rule("b", "c") + rule("c", "b")
    rules += rule("d", "a", 'when = "a < 1[m]"') + rule("d", "a", 'when = "a > 2[m]"')
    rules += rule("e", "a", 'when = "a < 2[m]"') + rule("e", "2 * a", 'when = "a > 1[m]"')
    rules += rule("f", "2 * a", 'example = { a = "1 m", gives = "3 m" }')
    said = [problem.text.en for problem in fireclause.lint(folder_of(tmp_path, HEAD + extra + rules)).problems]
    assert len(said) == 5, said
    for words in ("cycle", "own.d", "own.e", "example gives 2 m", "Vietnamese"):
        assert sum(words in text for text in said) == 1, (words, said)


@pytest.mark.parametrize(
    "formula",
    [
        "a * a",
        "a + 1[kg]",
        "9**9**9 * a",
        "__import__('pathlib').Path('{mark}').touch()",
        "open('{mark}', 'w')",
        "a.__class__",
    ],
)
def test_a_wrong_dimension_or_code_is_refused_and_never_run(tmp_path, formula):
    mark = tmp_path / "mark"
    folder = folder_of(tmp_path, HEAD + rule("b", formula.format(mark=mark.as_posix())))
    with pytest.raises(fireclause.ClauseError, match=r"own\.toml"):
        fireclause.run({"want": ["own.b"], "own": {"a": "1 m"}}, clauses=folder)
    assert not mark.exists()


def test_lint_names_a_wrong_dimension(cli, tmp_path):
    done = cli("lint", "--clauses", folder_of(tmp_path, HEAD + rule("b", "a * a")))
    assert done.exit_code == 2 and "own.toml" in done.output


def test_a_users_annex_replaces_a_national_choice(tmp_path):
    annex = 'standard = "EN1999-1-2"\ntopic = "aluminium"\nannex = "XX"\n' + rule("gamma_M_fi", "1.25")
    found = fireclause.run(COLUMN, {"annex": "XX"}, folder_of(tmp_path, annex))
    assert found["aluminium.check"].magnitude == pytest.approx(1.25 * worked(COLUMN, "aluminium.check"))
