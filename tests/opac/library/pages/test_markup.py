import lxml.html
import pytest

from opac.library.pages.markup import rendered


def parsed(text, root=""):
    return lxml.html.fragment_fromstring(str(rendered(text, root).before), create_parent=True)


@pytest.mark.parametrize(
    "text",
    [
        "<script>alert(1)</script>",
        '<a href="https://example.org" onclick="x()">a</a>',
        "[a](javascript:alert(1))",
        "[a](JaVa&#x53;cript:alert(1))",
        "<javascript:alert(1)>",
        "[a][b]\n\n[b]: vbscript:x",
        "[a](data:image/png;base64,AAAA)",
        "[a](//example.org)",
        "[a](www.example.org)",
        f"[a](https://example.org/{'a' * 2000})",
        "![<b>a</b>](https://example.org/a.png)",
    ],
)
def test_html_pictures_and_unsafe_links_stay_text(text):
    assert {element.tag for element in parsed(text).iterdescendants()} == {"p"}


def test_safe_links_have_a_name_and_stay_under_the_sites_path():
    page = parsed("[a](/search?q=x) [](https://example.org) <a@example.org> [b](tel:0320) [![c](/c.png)](/c)", "/cat")
    assert [(link.text, link.get("href")) for link in page.iter("a")] == [
        ("a", "/cat/search?q=x"),
        ("https://example.org", "https://example.org"),
        ("a@example.org", "mailto:a@example.org"),
        ("b", "tel:0320"),
        ("c", "/cat/c"),
    ]


@pytest.mark.parametrize(
    ("typed", "shown"), [("1 2 1", "232"), ("3 6 5 3 1", "23322"), ("2 4 4 2", "2332"), ("1 2 3 4 5 6", "234566")]
)
def test_headings_begin_at_two_and_skip_no_level(typed, shown):
    page = parsed("#\n" + "".join(f"{'#' * int(level)} a\n" for level in typed.split()))
    assert "".join(element.tag[1] for element in page) == shown


def test_lines_stay_apart_and_a_table_needs_no_inline_style():
    page = parsed("Mardi\nJeudi\n\n| a |\n|--:|\n| b |")
    assert page.xpath("count(p/br)") == 1 and page.xpath("table[@tabindex]") and not page.xpath("//@style")


def test_the_generated_part_cuts_only_a_page_that_has_one():
    text = "a\n\n## b\n\n{{auto}}\n\n### c"
    assert rendered(text, "", True) == ("<p>a</p>\n<h2>b</h2>\n", "<h2>c</h2>\n", "a")
    assert "{{auto}}" in rendered(text).before
