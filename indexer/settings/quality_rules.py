"""The quality rules, from the most harmful to patrons to the least, and what a rule finds."""

from msgspec import Struct

from indexer.support.i18n import N_


class QualityRule(Struct, frozen=True):
    """A kind of fault: its name, what it costs patrons and how to mend it, in English to be translated."""

    label: str
    cost: str
    remedy: str


class Finding(Struct, frozen=True, gc=False):
    """One fault in one record."""

    record: str
    title: str
    tag: str = ""
    found: str = ""
    """What the record says."""
    other: str = ""
    """The form to compare it with or, for a duplicate, the other record's id."""


_HURTING_PATRONS = {
    "no_title": QualityRule(
        N_("No title"),
        N_("The record cannot be found by title, and has none in result lists."),
        N_("Enter the title in 200 $a (245 in MARC 21)."),
    ),
    "garbled_text": QualityRule(
        N_("Damaged characters"),
        N_("A word with a damaged letter is not found."),
        N_("Type the text again, or check the export’s character set."),
    ),
    "no_subject": QualityRule(
        N_("Non-fiction with no subject"),
        N_("The book is missed when filtering or browsing by subject, and no synonym leads to it."),
        N_("Add a subject heading in 606 (650 in MARC 21)."),
    ),
    "duplicate_record": QualityRule(
        N_("Probable duplicate record"),
        N_("One edition is listed twice, each time with only some of its copies."),
        N_("Merge the records, or enter the volume or edition that tells them apart."),
    ),
    "no_year": QualityRule(
        N_("No usable year"),
        N_("The record is missed when filtering by date, and sorted last."),
        N_("Enter a year, even an estimate, in 100 $a (008 in MARC 21)."),
    ),
    "no_language": QualityRule(
        N_("No language"),
        N_("The text is missed when filtering by language."),
        N_("Enter the language in 101 $a (008 in MARC 21)."),
    ),
    "large_print": QualityRule(
        N_("Large print not coded"),
        N_("The book is missed when filtering by large print."),
        N_("Enter d in 106 $a."),
    ),
    "isbn": QualityRule(
        N_("Invalid ISBN"),
        N_("The number printed on the book may not find the record."),
        N_("Correct its length or check digit. If it is printed so, move it to $z."),
    ),
    "issn": QualityRule(
        N_("Invalid ISSN"),
        N_("The number printed on the serial may not find the record."),
        N_("Correct its length or check digit. If it is printed so, move it to $z."),
    ),
    "contents_structure": QualityRule(
        N_("Malformed table of contents"),
        N_("Entries are lost, or shown at the wrong level."),
        N_("In 359 and 327, use $a for free text, or $b to $i without skipping a level."),
    ),
    "similar_headings": QualityRule(
        N_("Nearly identical headings"),
        N_("One subject or person is split between two entries of the filters and lists."),
        N_("If both mean the same, keep one form."),
    ),
    "similar_series": QualityRule(
        N_("Nearly identical series"),
        N_("The volumes of one series are split between two lists."),
        N_("If both are the same series, keep one form."),
    ),
    "unknown_heading": QualityRule(
        N_("Heading unknown to the vocabulary"),
        N_("No synonym or related term leads to the record."),
        N_("Use a heading of the vocabulary, or add this one to it."),
    ),
    "original_language": QualityRule(
        N_("Translation without its original language"),
        N_("The record is missed when filtering by original language."),
        N_("Enter the original language in 101 $c."),
    ),
}
HOUSEKEEPING = {
    "series_link": QualityRule(
        N_("Series without a link"),
        N_("Volumes are gathered only if each spells the series alike."),
        N_("Add a 461 for a series, or a 410 for a publisher’s collection."),
    ),
    "name_role": QualityRule(
        N_("Name without a role code"),
        N_("Patrons cannot tell the author from the translator or the illustrator."),
        N_("Add a three-digit code in $4, such as 070 for an author."),
    ),
    "rejected_heading": QualityRule(
        N_("Heading not in its preferred form"),
        N_("Sommaire shows the preferred form, but the library system may file the record apart."),
        N_("Replace the heading with the preferred form."),
    ),
    "title_indicator": QualityRule(
        N_("Title not marked as significant"),
        N_("Sommaire finds it, but some systems leave such a title out of their searches."),
        N_("Set the first indicator of 200 to 1."),
    ),
    "contents_indicator": QualityRule(
        N_("Contents indicator contradicts the subfields"),
        N_("Systems that trust the indicator lose the structure."),
        N_("With $b to $i, set the first indicator of 359 to 1 (list) or 2 (levels), and the second of 327 to 1."),
    ),
}
"""The rules whose faults keep no patron from finding a record here. The report gives them last, and apart."""
RULES = _HURTING_PATRONS | HOUSEKEEPING
