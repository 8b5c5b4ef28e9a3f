import html
import io
import re
import shutil
import sys
import zipfile
from xml.etree import ElementTree

import pypdf
import pytest
from jobs import COLUMN, EXAMPLES

import fireclause
from fireclause.report import compose, markup, rendered

HOSTILE = '<script>x</script> $x_1 \\input{a}$ #read("a") [b] *c* `d` @e'
HEADING = {"en": "Derivation", "vi": "Diễn giải tính toán"}


def visible(content, kind):
    if kind == "pdf":
        return " ".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(content)).pages[:12])
    if kind == "docx":
        return "".join(
            ElementTree.fromstring(zipfile.ZipFile(io.BytesIO(content)).read("word/document.xml")).itertext()
        )
    return content


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_renders_in_every_format_and_language(name, monkeypatch):
    # Drawing is slow, so the four formats that take PNG files share those of one language.
    drawn, draw = {}, markup.picture
    monkeypatch.setattr(
        markup, "picture", lambda f, *how: drawn.get(f.title) or drawn.setdefault(f.title, draw(f, *how))
    )
    derivation = fireclause.run(EXAMPLES[name])
    assert derivation.verdict != "out_of_scope" and not derivation.warnings
    for lang, detail in (("vi", "full"), ("en", "summary")):
        document = compose(derivation, lang, detail)
        for kind in ("html", "md", "tex", "txt"):
            assert HEADING[lang] in rendered(document, kind)[0]
        word, pdf = (io.BytesIO(rendered(document, kind)[0]) for kind in ("docx", "pdf"))
        assert b"<m:oMath>" in zipfile.ZipFile(word).read("word/document.xml")
        assert derivation.job.title in pypdf.PdfReader(pdf).pages[0].extract_text()
    assert fireclause.verify(derivation.to_dict()).ok


def test_users_text_stays_text():
    derivation = fireclause.run(COLUMN, {"title": HOSTILE, "author": HOSTILE + "\x1b[2J"})
    found = {
        kind: visible(fireclause.render(derivation, kind), kind) for kind in ("html", "md", "tex", "txt", "docx", "pdf")
    }
    for kind in ("txt", "docx", "pdf"):
        assert HOSTILE.replace(" ", "") in re.sub(r"\s", "", found[kind]), kind
    assert "<script" not in found["html"] and HOSTILE in html.unescape(found["html"])
    assert "<script>" not in found["md"] and HOSTILE in re.sub(r"\\(.)", r"\1", found["md"])
    assert "\\input" not in found["tex"] and r"\$x\_1 \textbackslash{}input\{a\}\$ \#read" in found["tex"]
    assert not any("\x1b" in text for text in found.values())


@pytest.mark.parametrize(("share", "shown"), [(1.004, "1.004"), (1.00002, "1.00002")])
def test_a_utilisation_just_over_one_never_prints_as_one(share, shown):
    # At 200 °C the column carries 0.65 × 420 × 1.1 / 1.2 = 250.25 kN.
    changes = {"aluminium.theta_al": "200 degC", "actions.N_fi_Ed": f"{250.25 * share:.6f} kN"}
    assert f"FAIL. Utilisation {shown}" in fireclause.render(fireclause.run(COLUMN, changes), "txt")


def test_a_vietnamese_report_has_decimal_commas_and_inputs_as_typed():
    text = fireclause.render(fireclause.run(COLUMN, {"protection.d_p": "2,512345 cm"}), "txt", "vi")
    assert "2,512345 cm" in text and "25,12345 mm" in text and re.search(r"Hệ số sử dụng 0,8\d+", text)


def test_a_summary_is_shorter_and_a_notebook_gets_a_fragment():
    derivation = fireclause.run(COLUMN)
    assert len(fireclause.render(derivation, "txt", detail="summary")) < 0.7 * len(fireclause.render(derivation, "txt"))
    assert "<math" in derivation._repr_html_() and "<html" not in derivation._repr_html_()


def test_without_the_office_extra_it_says_what_to_install(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pypandoc", None)
    done = cli("run", COLUMN, "-o", tmp_path / "report.docx")
    assert done.exit_code == 2 and "[office]" in done.stderr and not list(tmp_path.iterdir())


def test_in_a_browser_a_symbol_leads_to_its_step_and_nothing_is_fetched(tmp_path):
    browser_path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not browser_path:
        pytest.skip("Chromium is not installed, so the HTML report is not tried in a browser.")
    from playwright.sync_api import sync_playwright

    report, asked = tmp_path / "report.html", []
    fireclause.write_report(fireclause.run(COLUMN, {"title": HOSTILE}), report)
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=browser_path).new_page()
        page.on("request", lambda request: asked.append(request.url))
        page.goto(report.as_uri())
        assert page.inner_text("h1") == HOSTILE
        page.locator('.governs a[title^="Buckling resistance in fire: 191.7 kN"]').last.click()
        assert "4.2.2.4(1)" in page.inner_text(":target") and "(4.9)" in page.inner_text(":target")
        assert page.evaluate(
            "document.documentElement.scrollWidth <= innerWidth && document.images[0].naturalWidth > 0"
        )
    assert [url for url in asked if not url.startswith("data:")] == [report.as_uri()]
