"""What real library systems send: no copies, PMB's own XML, errors under an HTTP status."""

import json

import pytest
from click.testing import CliRunner
from werkzeug import Request, Response

from indexer.engine import open_store
from indexer.generations.changes.rebuild import rebuild
from indexer.generations.state.unindexed import every_source
from indexer.harvest.run import harvest
from indexer.settings.model import load_settings
from indexer.support.errors import InputError
from opac.cli import main
from tests.indexer.harvest.test_harvester import ONE, Remote, deleted, oai, page, record

COPY = '<datafield tag="995" ind1=" " ind2=" "><subfield code="k">NEW</subfield></datafield>'


@pytest.fixture
def remote(serve, tmp_path):
    return Remote(serve, tmp_path / "catalogue")


def hold(remote, count):
    export = remote.folder.parent / "export.txt"
    export.write_text("".join(f"001 {n}\n200 1  $a Tome {n}\n995    $b MED $k OLD\n\n" for n in range(count)))
    rebuild(remote.folder, [export], remote.settings)


def tome(number, copy=""):
    return record(f"koha:{number}", number, f"Tome {number}").replace("</datafield>", "</datafield>" + copy)


def copies(remote):
    index = open_store(remote.folder, remote.settings).open()
    return [data.count(b"OLD") * "OLD" + data.count(b"NEW") * "NEW" for data in map(index.source, "01")]


def test_a_feed_without_copies_keeps_them_and_says_so(remote):
    hold(remote, 2)
    first = remote.harvest(page(tome(0), tome(1)))
    assert copies(remote) == ["OLD", "OLD"]
    assert "no copies (995)" in first.warnings[0]
    assert remote.harvest(page(tome(1))).generation == first.generation


def test_a_feed_with_copies_is_believed_even_when_one_night_shows_none(remote):
    hold(remote, 2)
    remote.harvest(page(tome(0, COPY), tome(1)))
    assert copies(remote) == ["NEW", ""]
    assert "no longer have a copy: 1" in remote.harvest(page(tome(0))).warnings[0]
    assert copies(remote) == ["", ""]


@pytest.mark.parametrize(("options", "layout"), [([], "995"), (["--system", "koha"], "koha")])
def test_the_layout_of_copies_can_be_forced(remote, options, layout):
    remote.script, remote.asked = [page(tome(0, COPY))], []
    command = ["harvest", remote.url, "--prefix", "marc", "--index", str(remote.folder), "--json", *options]
    assert json.loads(CliRunner().invoke(main, command).stdout)["layouts"] == {layout: 1}


def test_a_feed_that_stops_carrying_copies_erases_none(remote):
    remote.harvest(page(*(tome(n, COPY) for n in range(30))))
    remote.harvest(page(*map(tome, range(30))))
    assert copies(remote) == ["NEW", "NEW"]


@pytest.mark.parametrize("status", [400, 404, 422])
def test_the_protocols_errors_are_read_under_any_4xx(remote, status):
    remote.harvest(page(ONE))
    assert remote.harvest(Response(oai('<error code="noRecordsMatch"/>'), status)).read == 0
    with pytest.raises(InputError, match="badArgument"):
        remote.harvest(Response(oai('<error code="badArgument"/>'), status))
    for body in ("<html>Gone</html>", "", page(ONE)):
        with pytest.raises(InputError, match=f"HTTP {status}"):
            remote.harvest(Response(body, status))


@pytest.mark.parametrize("namespace", ["", ' xmlns="http://www.pmbservices.fr"'])
def test_pmbs_format_is_chosen_and_read(remote, serve, namespace):
    notice = f'<notice{namespace}><rs>n</rs><dt>a</dt><bl>m</bl><f c="001">7</f><f c="200" ind="1 "><s c="a">Été</s></f></notice>'
    offered = "<metadataFormat><metadataPrefix>{}</metadataPrefix></metadataFormat>"

    def pmb(request):
        assert request.args["source_id"] == "1"
        if request.args.get("metadataPrefix") == "pmb_xml_unimarc":
            return Response(
                page(
                    f"<record><header><identifier>oai:pmb:7</identifier></header><metadata>{notice}</metadata></record>"
                )
            )
        names = ["oai_dc", "convert:unimarc_iso", "pmb_xml_unimarc"]
        return Response(oai(f"<ListMetadataFormats>{''.join(map(offered.format, names))}</ListMetadataFormats>"))

    harvest(remote.folder, serve(Request.application(pmb)) + "?source_id=1", load_settings())
    assert remote.titles() == {"7": "Été"}


def test_a_suppressed_record_keeps_its_copies_and_can_be_deleted(remote):
    def stored():
        return {one.id: dict(one.fields) for one in every_source(open_store(remote.folder, remote.settings).open())}

    hold(remote, 2)
    hidden = tome(0, COPY.replace("995", "942").replace('"k">NEW', '"n">1'))
    remote.harvest(page(hidden))
    remote.harvest(page(hidden.replace("Tome 0", "Tome zéro")))
    assert remote.titles().keys() == {"1"}
    assert "OLD" in stored()["0"]["995"]
    remote.harvest(page(deleted("koha:0")))
    assert stored().keys() == {"1"}
