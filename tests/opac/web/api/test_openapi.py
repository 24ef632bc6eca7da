"""The OpenAPI document, checked by an independent validator, then against the routes and what they answer."""

import dataclasses
import re
from pathlib import Path
from urllib.parse import quote

import pytest
from jsonschema import Draft202012Validator
from openapi_spec_validator import OpenAPIV31SpecValidator

from indexer.settings.model import load_settings
from opac.search.request.state import SearchState
from opac.search.searcher import Searcher
from opac.web.app import create_app

DOCS = Path(__file__).parents[4] / "docs"


@pytest.fixture(scope="module")
def document(sample_app):
    return sample_app.test_client().get("/api/v1/openapi.json").json


@pytest.fixture(scope="module")
def conforms(document):
    """A function that checks a response against its path. Unlike the document, it allows no unknown key."""
    closed = {name: s | {"additionalProperties": False} for name, s in document["components"]["schemas"].items()}

    def check(path, response, status=200, listed=None):
        assert response.status_code == status
        described = document["paths"][path]["get"]["responses"][listed or str(status)]
        assert [name for name in described.get("headers", ()) if name not in response.headers] == []
        if "content" not in described:
            assert response.data == b""
            return None
        schema = described["content"][response.mimetype]["schema"]
        Draft202012Validator(schema | {"components": {"schemas": closed}}).validate(response.json)
        return response.json

    return check


def parameters(document, path):
    names = (used["$ref"].rpartition("/")[2] for used in document["paths"][path]["get"]["parameters"])
    return {name: document["components"]["parameters"][name] for name in names}


def test_the_document_is_valid(document):
    assert list(OpenAPIV31SpecValidator(document).iter_errors()) == []
    reference = document["components"]["schemas"]["Reference"]
    assert reference["required"] == ["from", "to", "kind"]
    assert reference["properties"]["kind"]["description"].startswith("see, choose")


def test_every_route_is_documented(sample_app, document):
    rules = [rule for rule in sample_app.url_map.iter_rules() if rule.rule.startswith("/api/")]
    served = {
        (re.sub(r"<(?:\w+:)?(\w+)>", r"{\1}", rule.rule), method.lower())
        for rule in rules
        for method in rule.methods - {"HEAD", "OPTIONS"}
    }
    assert served == {(f"/api/v1{path}", method) for path, item in document["paths"].items() for method in item}
    page = (DOCS / "reference/api.md").read_text("utf-8")
    assert [rule.rule for rule in rules if f"`{rule.rule.partition('<')[0]}" not in page] == []


def test_every_search_parameter_is_documented_and_read(document):
    described = parameters(document, "/search")
    assert [name for name, parameter in described.items() if not parameter["description"]] == []
    del described["lang"], described["If-None-Match"]
    page = (DOCS / "reference/searching.md").read_text("utf-8")
    assert [name for name in described if f"`{name}`" not in page] == []
    del described["facets"], described["explain"]  # They are no part of a search's state.

    def unusual(schema):
        values = schema.get("enum") or [schema.get("maximum", "type:book")]
        return next(str(value) for value in values if value != schema.get("default"))

    pairs = [(name, unusual(parameter["schema"])) for name, parameter in described.items()]
    state = SearchState.from_params(pairs)
    assert state.params() == pairs
    assert [f.name for f in dataclasses.fields(state) if getattr(state, f.name) == f.default] == []


def test_the_documented_limits_are_the_real_ones(sample, document, conforms):
    described = parameters(document, "/search")
    del described["lang"], described["If-None-Match"]
    for name, parameter in described.items():
        schema = parameter["schema"]
        if "enum" in schema:
            right, wrong = schema["enum"], ["other"]
        elif "maximum" in schema:
            right, wrong = [schema["minimum"], schema["maximum"]], [schema["minimum"] - 1, schema["maximum"] + 1]
        elif "enum" in schema.get("items", ()):
            right, wrong = [[name] for name in schema["items"]["enum"]], [["colour"]]
        elif "maxItems" in schema:
            many = [f"type:{number}" for number in range(schema["maxItems"] + 1)]
            right, wrong = [many[1:]], [many, ["colour:red"], ["type: "]]
        else:
            right, wrong = ["a" * schema["maxLength"]], ["a" * (schema["maxLength"] + 1)]
        for values, status in ((right, 200), (wrong, 400)):
            for value in values:
                assert Draft202012Validator(schema).is_valid(value) == (status == 200)
                conforms("/search", sample.get("/api/v1/search", query_string={"q": "peste", name: value}), status)


def test_searches_conform(sample, conforms):
    queries = (
        "q=vélos",
        "q=dormeur+du+val",
        "q=camuss",
        "q=camus&filter=type:none",
        "q=peste+zzzz",
        "group=work",
        "q=cd",
        "q=comment+réparer+les+bicyclettes+?&related=on",
        "q=camuss&view=page",
        "q=la+chute+albert+camus&view=page",
        "q=partitions+de+camus",
        "q=comment+soigner+un+jardin+malade&related=on",
    )
    answers = [conforms("/search", sample.get(f"/api/v1/search?size=5&{query}")) for query in queries]
    assert [key for key in answers[0] if not any(answer[key] for answer in answers)] == []
    for typed in ("cam", "vélo"):
        assert conforms("/complete", sample.get(f"/api/v1/complete?q={typed}"))["completions"]


def test_records_conform(sample, conforms):
    hits = (hit for page in (1, 2, 3) for hit in sample.get(f"/api/v1/search?size=100&page={page}").json["hits"])
    records = [conforms("/records/{record_id}", sample.get("/api/v1/records/" + quote(hit["id"]))) for hit in hits]
    assert all(any(record[key] for record in records) for key in ("toc", "series", "parts", "items", "identifiers"))
    for url in ("/api/v1/records/?id=noces", "/api/v1/records?id=noces"):
        assert conforms("/records/", sample.get(url))["id"] == "noces"


def test_other_statuses_conform(sample, document, conforms, tmp_path):
    unbuilt = create_app(tmp_path, load_settings()).test_client()
    for path, item in document["paths"].items():
        url = "/api/v1" + path.format(record_id="noces") + "?id=noces"
        conforms(path, sample.get(url, headers={"If-None-Match": sample.get(url).headers["ETag"]}), 304)
        conforms(path, unbuilt.get(url), 503 if "503" in item["get"]["responses"] else 200)
        conforms(path, refused := sample.post(url), 405, "default")
        assert "GET" in refused.allow
    conforms("/records/{record_id}", sample.get("/api/v1/records/none"), 404)
    conforms("/records/", sample.get("/api/v1/records/"), 404)
    conforms("/complete", sample.get("/api/v1/complete?field=other"), 400)
    for url in ("/api", "/api/", "/api/v2/search", "/api/v1/search/"):
        conforms("/search", sample.get(url), 404, "default")
    assert sample.get("/apiculture").mimetype == "text/html"


def test_a_crash_is_json_and_tells_nothing(sample, conforms, monkeypatch):
    monkeypatch.setattr(Searcher, "search", lambda *_: {}["secret"])
    assert "secret" not in conforms("/search", sample.get("/api/v1/search"), 500, "default")["error"]


def test_the_server_is_the_public_address(sample_index, tmp_path):
    (tmp_path / "site.toml").write_text('[server]\nbase_url = "https://example.org/catalogue"')
    client = create_app(sample_index, load_settings(tmp_path / "site.toml")).test_client()
    assert client.get("/api/v1/openapi.json").json["servers"] == [{"url": "https://example.org/catalogue/api/v1"}]
