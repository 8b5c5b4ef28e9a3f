"""A report as a Word file with native equations, or as a PDF. Both start from its Markdown."""

from __future__ import annotations

import io
import json
import re
import subprocess
import tempfile
import zipfile
from pathlib import Path

from ..extras import need
from ..problems import InputError, printable, say
from .markup import images, markdown
from .model import Document

_READER = "markdown-raw_html-raw_tex-raw_attribute-smart-citations-auto_identifiers-yaml_metadata_block-latex_macros"
_WORD_STYLES = {
    "Normal": '<w:rPr><w:rFonts w:ascii="Cambria" w:hAnsi="Cambria" w:cs="Cambria"/><w:sz w:val="20"/></w:rPr>',
    "BodyText": '<w:basedOn w:val="Normal"/><w:pPr><w:spacing w:before="40" w:after="60"/>'
    '<w:ind w:left="284"/></w:pPr>',
    "BlockText": '<w:basedOn w:val="Normal"/><w:pPr><w:pBdr>{box}</w:pBdr>'
    '<w:spacing w:before="200" w:after="200"/></w:pPr>'
    '<w:rPr><w:sz w:val="24"/></w:rPr>',
    "Compact": '<w:basedOn w:val="Normal"/><w:pPr><w:spacing w:before="30" w:after="30"/></w:pPr>'
    '<w:rPr><w:sz w:val="18"/></w:rPr>',
    **{
        f"Heading{level}": f'<w:basedOn w:val="Normal"/><w:pPr><w:keepNext/>'
        f'<w:spacing w:before="{before}" w:after="40"/>'
        f'<w:outlineLvl w:val="{level - 1}"/></w:pPr><w:rPr><w:b/><w:sz w:val="{size}"/></w:rPr>'
        for level, before, size in ((1, 0, 32), (2, 300, 24), (3, 160, 18))
    },
    "Table": '<w:basedOn w:val="TableNormal"/><w:tblPr><w:tblBorders>{rules}</w:tblBorders><w:tblCellMar>'
    '<w:left w:w="80" w:type="dxa"/><w:right w:w="80" w:type="dxa"/></w:tblCellMar></w:tblPr>'
    '<w:tblStylePr w:type="firstRow"><w:rPr><w:i/></w:rPr></w:tblStylePr>',
}
_A4 = (
    '<w:sectPr><w:pgSz w:w="11906" w:h="16838"/><w:pgMar w:top="1134" w:right="1134" w:bottom="1134" w:left="1134" '
    'w:header="567" w:footer="567" w:gutter="0"/></w:sectPr>'
)


def _pandoc(document: Document, folder: Path, output: str) -> Path:
    pandoc = need("pypandoc", "office").get_pandoc_path()
    files = images(document, "report")
    for name, content in files.items():
        (folder / name).write_bytes(content)
    command = [
        pandoc,
        "--from",
        _READER,
        "--columns=20",
        "--wrap=none",
        f"--metadata=lang:{document.lang}",
        "-o",
        output,
    ]
    source = markdown(document, list(files)).encode()
    done = subprocess.run(command, input=source, cwd=folder, capture_output=True, check=False)
    # A formula that pandoc cannot read would come out as its source, with only a warning.
    if done.returncode or b"Could not convert" in done.stderr:
        raise _failed(done.stderr.decode(errors="replace"))
    return folder / output


def _failed(why: object) -> InputError:
    return InputError(
        say(
            "The report could not be typeset ({why}). Write it as .html instead.",
            "Không dàn trang được báo cáo ({why}). Hãy xuất dưới dạng .html.",
            why=str(why)[:400],
        )
    )


def _borders(sides: str, size: int, colour: str, space: int) -> str:
    return "".join(
        f'<w:{side} w:val="single" w:sz="{size}" w:space="{space}" w:color="{colour}"/>' for side in sides.split()
    )


def _restyled(styles: str) -> str:
    lines = {
        "box": _borders("top left bottom right", 12, "000000", 4),
        "rules": _borders("bottom insideH", 4, "BBBBBB", 0),
    }
    for name, body in _WORD_STYLES.items():
        pattern = rf'(<w:style [^>]*w:styleId="{name}"[^>]*>\s*<w:name [^>]*/>).*?</w:style>'
        styles = re.sub(pattern, rf"\1{body.format(**lines)}</w:style>", styles, count=1, flags=re.DOTALL)
    return styles


def word(document: Document) -> bytes:
    buffer = io.BytesIO()
    with (
        tempfile.TemporaryDirectory() as folder,
        zipfile.ZipFile(_pandoc(document, Path(folder), "report.docx")) as plain,
        zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as styled,
    ):
        for name in plain.namelist():
            content = plain.read(name)
            if name == "word/styles.xml":
                content = _restyled(content.decode()).encode()
            elif name == "word/document.xml":
                content = re.sub(
                    r"<w:sectPr\s*/>|<w:sectPr>.*?</w:sectPr>", _A4, content.decode(), flags=re.DOTALL
                ).encode()
            styled.writestr(name, content)
    return buffer.getvalue()


def pdf(document: Document) -> bytes:
    typst = need("typst", "office")
    preamble = Path(__file__).with_name("report.typ").read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as folder:
        source = _pandoc(document, Path(folder), "report.typ")
        source.write_text(preamble + source.read_text(encoding="utf-8"), encoding="utf-8")
        about = json.dumps({"title": printable(document.title), "lang": document.lang, "footer": document.footer})
        try:
            return bytes(typst.compile(str(source), root=folder, sys_inputs={"about": about}, ignore_system_fonts=True))
        except RuntimeError as error:
            raise _failed(error) from None
