import random
import re

import pytest

from indexer.settings.model import Colours, Covers, load_settings
from indexer.support.errors import ConfigError
from indexer.support.i18n import ngettext, speaking
from indexer.support.resources import TEMPLATES
from opac.web.app import create_app
from opac.web.site.colours import DARK_TINT, LIGHT_TINT, contrast, stylesheet
from opac.web.site.covers import cover_url

RECORDS = """001 own
200 1# $aUn
856 4# $uhttps://images.example.org/un.jpg

001 isbn
010 ## $a978-2-07-036002-4
200 1# $aDeux
856 4# $uhttps://elsewhere.example.org/deux.jpg
"""
LOGO = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1 1"/>'


def test_by_default_no_cover_is_shown_or_allowed(site, page):
    client = site(RECORDS)
    for url in ("/search", "/record/own", "/record/isbn"):
        assert page(client, url).xpath("//img") == []
    assert "http" not in client.get("/").headers["Content-Security-Policy"]


def test_covers_come_from_named_sites_only_without_a_referrer(site, page):
    config = '[covers]\nhosts = ["https://images.example.org/"]\nurl = "https://isbn.example.org/c/{isbn}.jpg"'
    client = site(RECORDS, config=config)
    covers = {"own": "https://images.example.org/un.jpg", "isbn": "https://isbn.example.org/c/9782070360024.jpg"}
    shown = "//img[@referrerpolicy='no-referrer']/@src"
    assert set(page(client, "/search").xpath(shown)) == set(covers.values())
    for record, cover in covers.items():
        assert page(client, f"/record/{record}").xpath(shown) == [cover]
    policy = client.get("/").headers["Content-Security-Policy"].split("; ")
    assert [rule for rule in policy if "http" in rule] == [
        "img-src 'self' https://images.example.org https://isbn.example.org"
    ]


def test_a_host_is_matched_whole():
    covers = Covers(("https://*.example.org",), "")
    assert cover_url(covers, "https://A.example.org/x", None) == "https://A.example.org/x"
    for address in ("https://a.example.org.test/x", "https://a.example.org@b.test/", "https://b.test/.example.org"):
        assert cover_url(covers, address, None) is None


def test_the_library_has_its_name_logo_links_and_colours(sample_index, tmp_path, page):
    (tmp_path / "logo.svg").write_text(LOGO)
    (tmp_path / "site.toml").write_text(
        'colours.band = "#fd0"\n[library]\nname = "A <b>"\nlogo = "logo.svg"\nlinks = [{label = "H", url = "/h"}]'
    )
    client = create_app(sample_index, load_settings(tmp_path / "site.toml")).test_client()
    home = page(client, "/")
    assert home.find_class("brand")[0].text_content().strip() == "A <b>"
    assert home.xpath("//header//a[.='H']/@href") == ["/h"]
    logo = client.get(home.xpath("//header//img/@src")[0])
    assert (logo.text, logo.mimetype) == (LOGO, "image/svg+xml")
    assert "sandbox" in logo.headers["Content-Security-Policy"]
    sheet = client.get(home.xpath("//link[contains(@href, '/theme/')]/@href")[0])
    assert "--band: #fd0; --on-band: #000000;" in sheet.text


def test_any_colour_gives_readable_text():
    assert contrast("#777", "#fff") == pytest.approx(4.48, abs=0.01)
    assert re.findall(r"--tint: (#\w+)", (TEMPLATES / "static/css/tokens.css").read_text()) == [LIGHT_TINT, DARK_TINT]
    generator = random.Random(1)
    for colour in ("#000", "#fff", "#777", *("#" + generator.randbytes(3).hex() for _ in range(100))):
        schemes = stylesheet(Colours(colour, colour, colour)).splitlines()
        for scheme, tint in zip(schemes, (LIGHT_TINT, DARK_TINT), strict=True):
            token = dict(re.findall(r"--([\w-]+): (#\w+)", scheme), tint=tint)
            for one, other in (("band", "on-band"), ("accent", "on-accent"), ("accent", "tint"), ("link", "tint")):
                assert contrast(token[one], token[other]) >= 4.5


@pytest.mark.parametrize(
    "line",
    [
        'colours.band = "red; }"',
        'covers.url = "https://example.org/no-isbn"',
        'covers.hosts = ["https://example.org; script-src *"]',
        'library.logo = "missing.png"',
        'library.logo = "site.toml"',
        'library.links = [{label = "A", url = "javascript:a"}]',
    ],
)
def test_a_wrong_setting_is_named(tmp_path, line):
    (tmp_path / "site.toml").write_text(line)
    with pytest.raises(ConfigError, match=line.split()[0]):
        load_settings(tmp_path / "site.toml")


@pytest.mark.parametrize(("accepted", "spoken"), [("es-MX,en;q=0.5", "es"), ("de,ar-MA;q=0.8", "ar"), ("arn", "fr")])
def test_the_browser_chooses_the_language(sample, accepted, spoken):
    assert sample.get("/", headers={"Accept-Language": accepted}).headers["Content-Language"] == spoken


def test_arabic_has_its_plural_forms():
    with speaking("ar"):
        said = [ngettext("%(count)s result", "%(count)s results", n, count=n) for n in (0, 1, 2, 3, 11, 100, 103)]
    assert said == ["لا نتائج", "نتيجة واحدة", "نتيجتان", "3 نتائج", "11 نتيجة", "100 نتيجة", "103 نتائج"]
