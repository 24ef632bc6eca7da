"""UNIMARC or MARC 21, bibliographic or authority: judged from the fields first, since leaders are often wrong."""

import re

from indexer.marc.record import MarcRecord, Packed, tagged

_UNIMARC_HEADINGS = {str(tag) for tag in (200, 210, 215, 216, 220, 230, 231, 235, 240, 241, 245, 250, 260, 280)}
_MARC21_HEADINGS = {"100", "110", "111", "130", "147", "148", "150", "151", "155", "180", "181", "182", "185"}
_ONLY_BIBLIOGRAPHIC = {"205", "214", "225", "327", "359", "464", "606", "607", "608", "701", "702", "995"}
_MARC21_OR_NOT = {"008", "200", "245"}
_DATED_PUBLICATION = re.compile(r"[a-lu][12]\d{3}")


def flavour(record: MarcRecord) -> tuple[str, bool]:
    """The name of the record's profile, and whether it is an authority."""
    telling = tagged(record.packed, _MARC21_OR_NOT)
    if len(telling) == 2 and telling[0][0] == "008" and telling[1][0] == "245":  # Most of MARC 21, quickly.
        return "marc21", False
    fields = dict(record.packed)
    kind = record.label[6]
    coded_100 = fields.get("100", "")[4:6].isdigit()
    if "245" in fields and "200" not in fields and not (coded_100 and "008" not in fields):
        return "marc21", False
    if "200" in fields:
        return "unimarc", _is_name_authority(fields, kind)
    fixed_fields = len(fields.get("008", "")) >= 30
    if not coded_100 and fields.keys() & _MARC21_HEADINGS and (fixed_fields or not fields.keys() & _UNIMARC_HEADINGS):
        return "marc21", kind == "z" or not fields.keys() & {"260", "264", "300", "650"}
    if fields.keys() & _ONLY_BIBLIOGRAPHIC or not fields.keys() & _UNIMARC_HEADINGS:
        return ("marc21" if "008" in fields and not coded_100 else "unimarc"), False
    return "unimarc", True


def may_be_authority(record: MarcRecord) -> bool:
    """Whether a record that was given as an authority can be one: its leader says so, or nothing says otherwise."""
    kind = record.label[6]
    if kind in "xyz" or flavour(record)[1]:
        return True
    fields = dict(record.packed)
    if kind != " " or fields.keys() & (_ONLY_BIBLIOGRAPHIC | {"245"}):
        return False
    # A title's 200 has a first indicator, or a publisher, a description or an author beside it.
    return "200" not in fields or (fields["200"][:1] == " " and not fields.keys() & {"210", "215", "700"})


def is_holdings(leader: str, fields: Packed) -> bool:
    """Whether this is a MARC holdings record. UNIMARC gives its authorities two of the same types."""
    if leader[6:7] not in ("u", "v", "x", "y"):
        return False
    tags = {tag for tag, _data in fields}
    if tags & (_UNIMARC_HEADINGS | {"245"}):
        return {"004", "852"} <= tags
    return bool(tags & {"004", "852", "853", "863", "866"}) or all(tag < "010" for tag in tags)


def _is_name_authority(fields: dict[str, str], kind: str) -> bool:
    """Whether a UNIMARC record with a 200 is an authority, whose 200 is a person rather than a title."""
    if fields.keys() & _ONLY_BIBLIOGRAPHIC or "210" in fields or "215" in fields:
        return False
    if _DATED_PUBLICATION.match(fields.get("100", ""), 12):
        return False
    if kind in "xyz" or "152" in fields or "400" in fields:
        return True
    # In an authority's 100, a status letter and a language follow the date; a person's 200 has no first indicator.
    if fields.get("100", "")[12:16].isalpha() and fields["100"][13:16].islower() and "uu" not in fields["100"][13:16]:
        return True
    return kind == " " and fields["200"][:2] in (" 0", " 1") and "700" not in fields
