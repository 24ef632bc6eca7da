"""Workbooks written by hand, for what no spreadsheet will save on request."""

import zipfile
from io import BytesIO

import openpyxl

_ODS_NAMESPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "style", "table", "text")
)


def zipped(parts):
    with zipfile.ZipFile(data := BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return data.getvalue()


def ods(table, styles=""):
    """An ods file, given the inside of its one table."""
    sheet = f'<office:spreadsheet><table:table table:name="Fonds">{table}</table:table></office:spreadsheet>'
    content = f"<office:document-content {_ODS_NAMESPACES}>{styles}<office:body>{sheet}</office:body>"
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "content.xml": f"{content}</office:document-content>",
        }
    )


def saved(book):
    book.save(data := BytesIO())
    return data.getvalue()


def xlsx(rows, before="", after="", prolog=""):
    """An xlsx file, given the XML of its rows and of what stands around them."""
    with zipfile.ZipFile(BytesIO(saved(openpyxl.Workbook()))) as empty:
        parts = {name: empty.read(name) for name in empty.namelist()}
    sheet = f"{prolog}<worksheet>{before}<sheetData>{rows}</sheetData>{after}</worksheet>"
    return zipped(parts | {"xl/worksheets/sheet1.xml": sheet})
