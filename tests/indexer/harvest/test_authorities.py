"""A vocabulary harvested from a stand-in for IdRef."""

import json
import subprocess
import sys
import threading

import pytest
from click.testing import CliRunner
from werkzeug import Request, Response

from indexer.engine import open_store
from indexer.generations.intake import vocabularies
from indexer.harvest.authorities import harvest_authorities
from indexer.settings.model import load_settings
from indexer.support.errors import CatalogueError, InputError, WouldShrink
from opac.cli import main
from opac.web.app import create_app
from tests.indexer.harvest.test_harvester import deleted, oai, page

CREDIT = "RAMEAU (BnF), IdRef (Abes), Licence Ouverte, 2021-03-04"


def authority(number, heading, rejected, scheme="rameau"):
    fields = [("152", "b", scheme), ("250", "a", heading), ("450", "a", rejected)]
    marc = "".join(
        f'<datafield tag="{t}" ind1=" " ind2=" "><subfield code="{c}">{v}</subfield></datafield>' for t, c, v in fields
    )
    marc = f'<record><leader> cx j22 3 45 </leader><controlfield tag="001">{number}</controlfield>{marc}</record>'
    return f"<record><header><identifier>oai:IdRef:{number}</identifier></header><metadata>{marc}</metadata></record>"


CATS, CARS = authority(1, "Chats", "Matous"), authority(2, "Automobiles", "Bagnoles")


class IdRef:
    def __init__(self, serve, tmp_path):
        self.folder, self.export, self.about = tmp_path / "catalogue", tmp_path / "export.txt", ""
        self.export.write_text("001 a\n200 1  $a Félix\n606    $a Chats\n")
        self.opac("index", self.export)
        self.url = serve(Request.application(self.answer))

    def opac(self, *arguments):
        result = CliRunner().invoke(main, [*map(str, arguments), "--index", str(self.folder)])
        assert result.exit_code == 0, result.output
        return result.stdout

    def answer(self, request):
        if request.args["verb"] == "Identify":
            return Response(oai(f"<Identify>{self.about}</Identify>"))
        if request.args.get("set", "j") != "j":
            return Response(oai('<error code="noRecordsMatch"/>'))
        self.asked.append(request.args.to_dict())
        answer = self.script.pop(0)
        return Response(answer() if callable(answer) else answer)

    def harvest(self, *script, **options):
        self.script, self.asked = list(script), []
        return harvest_authorities(self.folder, "rameau", load_settings(), address=self.url, **options)

    def terms(self):
        given = vocabularies.stored(open_store(self.folder, load_settings()).open())
        return {concept.label: concept.variants for one in given for concept in one.statements}


@pytest.fixture
def idref(serve, tmp_path):
    return IdRef(serve, tmp_path)


def test_references_lead_to_records_and_follow_changes_and_deletions(idref):
    first = idref.harvest(page(CATS, authority(3, "Foie", "Liver", "fmesh"), token="t"), page(CARS))
    assert idref.asked[0] == {"verb": "ListRecords", "metadataPrefix": "marc-xml", "set": "j"}
    assert idref.terms() == {"Chats": ["Matous"], "Automobiles": ["Bagnoles"]}
    assert json.loads(idref.opac("search", "matous", "--json"))["total"] == 1
    assert idref.harvest(page(CATS)).generation == first.generation
    assert idref.asked[0]["from"] == "2021-03-04"
    report = idref.harvest(page(authority(1, "Chats", "Minets"), deleted("oai:IdRef:2"), authority(4, "Lis", "Lys")))
    assert (report.indexed, report.replaced, report.deleted) == (1, 1, 1)
    assert idref.terms() == {"Chats": ["Minets"], "Lis": ["Lys"]}


def test_a_killed_harvest_goes_on_from_its_last_page(idref):
    reached, killed = threading.Event(), threading.Event()
    idref.script, idref.asked = [page(CATS, token="t"), lambda: reached.set() or (killed.wait(60) and "")], []
    command = ["harvest", "--authorities", "rameau", "--address", idref.url, "--index", str(idref.folder)]
    with subprocess.Popen([sys.executable, "-c", "from opac.cli import main; main()", *command]) as process:
        try:
            assert reached.wait(60)
            with pytest.raises(CatalogueError, match="already being harvested"):
                idref.harvest()
        finally:
            process.kill()
            killed.set()
    assert idref.terms() == {}
    idref.harvest(page(CARS))
    assert idref.asked == [{"verb": "ListRecords", "resumptionToken": "t"}]
    assert idref.terms().keys() == {"Chats", "Automobiles"}


def test_a_month_is_asked_at_a_time_and_an_expired_token_costs_only_its_month(idref):
    idref.about = "<earliestDatestamp>2021-01-01</earliestDatestamp>"
    with pytest.raises(InputError):
        idref.harvest(page(CATS), page(token="t"), "not OAI")
    idref.harvest(oai('<error code="badResumptionToken"/>'), page(CARS), page())
    spans = [(asked.get("from"), asked.get("until")) for asked in idref.asked]
    assert spans == [(None, None), ("2021-01-31", "2021-03-02"), ("2021-03-02", None)]
    assert len(idref.terms()) == 2


def test_a_full_harvest_drops_what_is_not_listed_if_forced(idref):
    idref.harvest(page(CATS, CARS))
    with pytest.raises(WouldShrink):
        idref.harvest(page(CATS), full=True)
    assert len(idref.terms()) == 2
    idref.harvest(page(), force=True)
    assert idref.terms().keys() == {"Chats"}


def test_the_vocabulary_and_its_credit_last(idref, tmp_path):
    idref.harvest(page(CATS))
    idref.opac("index", idref.export)
    idref.harvest(page())
    idref.opac("update", idref.export)
    idref.opac("index", idref.export, "--keep-authorities")
    idref.opac("backup", tmp_path / "backup.zip")
    idref.folder = tmp_path / "restored"
    idref.opac("restore", tmp_path / "backup.zip")
    assert idref.terms() == {"Chats": ["Matous"]}
    assert CREDIT in create_app(idref.folder, load_settings()).test_client().get("/search?q=matous").text


def test_suppressed_records_outlast_the_harvest(idref):
    idref.export.write_text("001 s\n200 1  $a Secret\n942    $n 1\n")
    idref.opac("update", idref.export)
    idref.harvest(page(CATS))
    assert open_store(idref.folder, load_settings()).open().manifest.suppressed == 1
