import csv
import itertools
from collections import defaultdict

import pytest
from jobs import EXAMPLES, case, worked

import fireclause
from fireclause.files import shipped


def table(name):
    lines = (shipped("data") / "en1992-1-2" / f"table-{name}.csv").read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


@pytest.mark.parametrize(
    "name", ["5-2a", "5-2b", "5-3", "5-4", "5-5", "5-5-webs", "5-6", "5-7", "5-8", "5-9", "5-10", "5-10-flange", "5-11"]
)
def test_whatever_meets_a_class_meets_the_class_below(name):
    groups = defaultdict(lambda: defaultdict(list))
    for row in table(name):
        sizes = [float(v or "inf") for k, v in row.items() if "[mm]" in k or "=" in k]
        groups[tuple(row.get(key) for key in ("sides", "mu", "omega", "n"))][int(row["R [min]"])].append(sizes)

    def meets(sizes, pairs):
        first, last = pairs[0], pairs[-1]
        between = (
            [a + (b - a) * k / 100 for a, b in zip(first, last, strict=True)] for k in range(101 * (len(pairs) == 2))
        )
        return any(
            all(own >= least - 1e-9 for own, least in zip(sizes, pair, strict=True)) for pair in (*pairs, *between)
        )

    eased = {
        (*filter(None, key), higher)
        for key, classes in groups.items()
        for lower, higher in itertools.pairwise(classes)
        if not all(meets(sizes, classes[lower]) for sizes in classes[higher] if sizes[0] < float("inf"))
    }
    assert groups and not eased


def test_equation_5_7_reproduces_table_5_2a():
    cells = [row for row in table("5-2a") if row["sides"] == "several" and row["b [mm]"]]
    assert len(cells) == 34
    for row in cells:
        size = f"{row['b [mm]']} mm"
        column = {"section.b": size, "section.h": size, "section.bar_count": row["bars"], "actions.e": "0 mm"}
        column |= {"column_a.mu_fi": row["mu"], "column_a.omega": 0}
        low, high = (
            worked(case("concrete/column-method-a"), "column_a.R", **column, section__a=f"{a} mm")
            for a in (max(int(row["a [mm]"]) - 1.5, 25), int(row["a [mm]"]) + 1.5)
        )
        assert (low <= int(row["R [min]"]) or row["a [mm]"] == "25") and int(row["R [min]"]) <= high, row


@pytest.mark.parametrize(
    ("member", "failing"),
    [
        ("column", {"section.a": "25 mm", "actions.N_fi_Ed": "1800 kN", "fire.duration": "R180"}),
        ("wall", {"section.h": "140 mm"}),
        ("tie", {"section.a": "20 mm"}),
        ("beam", {"section.a": "39 mm"}),
        ("slab", {"section.h": "99 mm"}),
    ],
)
def test_each_member_passes_fails_and_leaves_the_scope(member, failing):
    job = fireclause.load_job(EXAMPLES[f"concrete-{member}"], {"want": ["tabulated.check"]})
    assert fireclause.run(job).verdict == "pass"
    assert fireclause.run(job, failing).verdict == "fail"
    for beyond in ({"fire.model": "hydrocarbon"}, {"fire.duration": "300 min"}):
        assert fireclause.run(job, beyond).verdict == "out_of_scope"


@pytest.mark.parametrize(
    ("member", "changes", "expected"),
    [
        ("beam", {"section.b": "250 mm"}, 42.5),  # Table 5.5, midway between 200/45 and 300/40
        ("beam", {"concrete.support": "continuous"}, 25),  # Table 5.6
        ("slab", {"concrete.slab": "one_way"}, 30),  # Table 5.8
        ("slab", {"concrete.l_y": "9 m"}, 20),
        (
            "slab",
            {"concrete.slab": "flat", "concrete.support": "continuous", "concrete.redistribution": "10 %"},
            25,
        ),  # Table 5.9
        ("wall", {"actions.N_fi_Ed": "787.5 kN"}, 30),  # Table 5.4, midway between the two load levels
    ],
)
def test_least_axis_distances(member, changes, expected):
    assert worked(EXAMPLES[f"concrete-{member}"], "tabulated.a_min", **changes) == pytest.approx(expected)


def test_the_highest_class_passes_and_the_next_does_not():
    slab = EXAMPLES["concrete-slab"]
    assert worked(slab, "tabulated.R_max") == 120
    assert [fireclause.run(slab, {"fire.duration": r}).verdict for r in ("R120", "R180")] == ["pass", "fail"]
