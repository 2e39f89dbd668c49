"""A footnote's number raised after a year or a value, which the parser would join to its digits."""

import io
import re
import zipfile

from trendtube.reading.files.workbooks.extent import pieces

_TEXT_PARTS = ("xl/sharedStrings", "xl/worksheets/")
_RAISED_RUN = re.compile(
    rb"""(\d\ ?</t></r>\s*<r>\s*<rPr>(?:\s*<[^<>]*/>){0,20}?\s*<vertAlign\ val="superscript"\ ?/>
    (?:\s*<[^<>]*/>){0,20}\s*</rPr>\s*<t[^<>]*>)([\d,()\ ]+)(?=</t>)""",
    re.VERBOSE,
)
_RAISED = str.maketrans("0123456789()", "⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾", " ")


def spelled_out(raw: bytes) -> bytes:
    """An xlsx in which such marks are written as in 2005³, with no need of a format."""
    if not raw.startswith(b"PK"):
        return raw
    source, out = zipfile.ZipFile(io.BytesIO(raw)), io.BytesIO()
    marked = {
        name
        for name in source.namelist()
        if name.startswith(_TEXT_PARTS) and any(b"superscript" in p for p in pieces(source, name))
    }
    if not marked:
        return raw
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in source.namelist():
            part = source.read(name)
            copy.writestr(name, _RAISED_RUN.sub(_raised, part) if name in marked else part)
    return out.getvalue()


def _raised(run: re.Match[bytes]) -> bytes:
    return run[1] + run[2].decode().translate(_RAISED).encode()
