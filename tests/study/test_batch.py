import csv
import unicodedata

import openpyxl
import pytest
from jobs import COLUMN, EXAMPLES, worked

import fireclause

HEAD = ["name", "protection.d_p [mm]", "actions.N_fi_Ed [kN]"]
ROWS = [["Cô\u0323t đơn", "25.5", "160"], ["B", "20", "180.25"]]


def text(rows, mark=","):
    return "".join(mark.join(row) + "\r\n" for row in rows)


def batch_of(tmp_path, content, job=COLUMN, **options):
    path = tmp_path / "schedule.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return fireclause.batch(job, path, options=fireclause.Options(**options))


CLEAN = text([HEAD, *ROWS])
SAVED = {
    "clean": CLEAN,
    "semicolons": text([HEAD], ";") + text(ROWS, ";").replace(".", ","),
    "tabs in UTF-16": text([HEAD, *ROWS], "\t").encode("utf-16"),
    "BOM": CLEAN.encode("utf-8-sig"),
    "Windows-1258": CLEAN.encode("cp1258"),
    "title and blanks": "Block A, level 2\n,,\n\n" + CLEAN.replace("\r\n", "\r\n,,\r\n"),
    "loose headings": text([[" NAME ", "Protection . D_P (mm)", "actions n fi ed[kN]"], *ROWS]),
    "no topics": text([["Tên", "d_p [mm]", "N_fi_Ed [kN]"], *ROWS]),
    "row of units": text([["name", "protection.d_p", "actions.N_fi_Ed"], ["", "mm", "[kN]"], *ROWS]),
    "units in cells": text(
        [["name", "protection.d_p", HEAD[2]], [ROWS[0][0], '"2,55 cm"', "160"], ["B", "20 mm", "180250 N"]]
    ),
}


@pytest.mark.parametrize("saved", SAVED)
def test_a_schedule_reads_the_same_however_it_was_saved(tmp_path, saved):
    expected = [
        worked(COLUMN, "aluminium.check", protection__d_p=f"{d} mm", actions__N_fi_Ed=f"{n} kN") for _, d, n in ROWS
    ]
    members = batch_of(tmp_path, SAVED[saved]).members
    assert [m.name for m in members] == [unicodedata.normalize("NFC", row[0]) for row in ROWS]
    assert [m.utilisation for m in members] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("heading", "said"),
    [
        ("protection.thickness [mm]", "not a known key"),
        ("duraton", "not a known key"),
        ("protection.d_p [kg]", "kg"),
        ("protection.d_p [mm],d_p [cm]", "two columns"),
    ],
)
def test_a_heading_that_cannot_be_trusted_is_refused(tmp_path, heading, said):
    with pytest.raises(fireclause.InputError, match=said):
        batch_of(tmp_path, f"name,{heading}\nA,1\n")


def test_a_bad_row_gets_its_own_message_among_many_good_ones(cli, tmp_path):
    good = [[f"C{n}", str(10 + n), "160", "", ""] for n in range(40)]
    bad = [
        ["text", "abc", "1"],
        ["negative", "-5", "160"],
        ["ambiguous", "25", '"1,420"'],
        ["stray", "25", "1", "", "", "5"],
    ]
    bad += [
        ["long", "25", "160", "R180"],
        ["lost", "25", "160", "", "none.toml"],
        ["slab", "", "", "", str(EXAMPLES["concrete-slab"])],
    ]
    (tmp_path / "in.csv").write_text(text([[*HEAD, "fire.duration", "job"], *bad, *good]))
    assert cli("batch", COLUMN, tmp_path / "in.csv", "-o", tmp_path / "out.csv").exit_code == 2
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [row["name"] for row in rows] == [row[0] for row in bad + good]
    assert [row["verdict"] for row in rows[:7]] == ["error"] * 4 + ["out_of_scope", "error", "pass"]
    for row, word in zip(rows, ["abc", "-5", "1,420", "no heading", "180 min", "none.toml"], strict=False):
        assert word in row["message"]
    for row, (_, board, *_) in list(zip(rows[7:], good, strict=True))[::6]:
        single = fireclause.run(COLUMN, {"protection.d_p": f"{board} mm"})
        assert (row["verdict"], row["governing_clause"]) == (single.verdict, single.governing.clause)
        assert float(row["utilisation"]) == pytest.approx(single["aluminium.check"].magnitude)
        assert float(row["aluminium.t_fi_d [min]"]) == pytest.approx(single["aluminium.t_fi_d"].magnitude)


def test_a_workbook_in_and_out_keeps_names_as_text(cli, tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Columns"],
        [],
        [*HEAD, "Level"],
        ["x", 25.125, 160, 1],
        ["../x", 20, 160, 2],
        ["unsaved", "=20+5", 160],
    ):
        book.active.append(row)
    book.active["A4"] = "=1+1"
    book.active["A4"].data_type = "s"
    book.save(tmp_path / "in.xlsx")
    outputs = ["-o", tmp_path / "out.xlsx", "-o", tmp_path / "out.csv", "--reports", tmp_path / "reports"]
    assert cli("batch", COLUMN, tmp_path / "in.xlsx", *outputs).exit_code == 2
    out = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert (out["members"]["A2"].value, out["members"]["A2"].data_type) == ("=1+1", "s")
    assert out["members"]["C2"].value == pytest.approx(worked(COLUMN, "aluminium.check", protection__d_p="25.125 mm"))
    assert [cell.value for cell in out["summary"]["B"]] == ["verdict", "error", "fail", "pass"]
    assert len({cell.fill.fgColor.rgb for cell in out["summary"]["B"]}) == 4
    assert "\n'=1+1," in (tmp_path / "out.csv").read_text(encoding="utf-8")
    assert sorted(path.name for path in tmp_path.rglob("*.html")) == ["1-1-1.html", "2-x.html", "index.html"]
    assert '<a href="2-x.html">../x</a>' in (tmp_path / "reports" / "index.html").read_text(encoding="utf-8")


def test_a_column_that_nothing_reads_is_reported(tmp_path):
    found = batch_of(tmp_path, "name,aluminium.N_o_Rd [kN],Level\nA,100,2\nA footnote\n")
    assert "no value" in found.members[1].message.en
    assert "aluminium.N_o_Rd" in found.members[0].message.en and "Level" in found.warnings[0].en


def test_where_letter_case_alone_tells_two_keys_apart_it_says_so(tmp_path):
    own = 'topic = "own"\n[quantity]\nQ_a = { en = "A", vi = "A" }\nq_a = { en = "B", vi = "B" }'
    (tmp_path / "own.toml").write_text(own)
    job = fireclause.load_job(COLUMN, None, tmp_path)
    with pytest.raises(fireclause.InputError, match="letter case"):
        batch_of(tmp_path, "name,OWN.Q_A\nA,1\n", job)
    assert batch_of(tmp_path, "name,Own.q_a\nA,1\n", job).members[0].row.changes == {"own.q_a": "1"}


@pytest.mark.parametrize(("board", "load"), [("25", None), ("25,5", "1200 kN"), ("25.5", "1.2 kN")])
def test_a_point_that_may_mark_thousands_is_settled_by_the_other_numbers_or_refused(tmp_path, board, load):
    member = batch_of(tmp_path, text([HEAD, ["A", board, "1.200"]], ";")).members[0]
    assert (member.row.changes.get("actions.N_fi_Ed"), member.verdict == "error") == (load, load is None)
