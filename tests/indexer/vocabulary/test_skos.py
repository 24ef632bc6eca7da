import gzip
from functools import partial

import pytest
from pyoxigraph import RdfFormat, parse, serialize

from indexer.mapping.authorities import read_authorities
from indexer.support.errors import InputError
from indexer.vocabulary.files import read_vocabulary
from indexer.vocabulary.model import Concept, Problem

TURTLE = """# A comment
@prefix s: <http://www.w3.org/2004/02/skos/core#> .
@prefix xl: <http://www.w3.org/2008/05/skos-xl#> .
@prefix : <http://example.org/> .
:all a s:ConceptScheme ; s:prefLabel "Tout"@fr .
:group a s:Collection ; s:prefLabel "Groupe"@fr .
:sea s:prefLabel "Sea"@en, "Mer--Côtes"@fr-FR ; s:altLabel "Rivage"@fr, "Shore"@en ; s:hiddenLabel "Cotes" ;
  s:broader :water, :absent ; s:scopeNote "Salée"@fr, "Salty"@en .
:water xl:prefLabel :label .
:label xl:literalForm "Water"@en .
"""
XML = """<!DOCTYPE r [%s]><r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#"
xmlns="http://www.w3.org/2004/02/skos/core#"><Concept r:about="a"><prefLabel>&e9;</prefLabel></Concept></r:RDF>"""


def read(tmp_path, data):
    (tmp_path / "thesaurus").write_bytes(data)
    return list(read_vocabulary(tmp_path / "thesaurus", partial(read_authorities, profiles={})))


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("syntax", [None, RdfFormat.N_TRIPLES, RdfFormat.RDF_XML])
def test_syntaxes(tmp_path, syntax, pack):
    data = serialize(parse(TURTLE, RdfFormat.TURTLE), format=syntax) if syntax else TURTLE.encode("utf-8-sig")
    sea, problem, water = read(tmp_path, pack(data))
    assert sea == Concept(
        "Mer -- Côtes",
        variants=["Rivage", "Cotes"],
        translations=[("en", "Sea"), ("en", "Shore")],
        broader=["Water"],
        notes=["Salée"],
        numbers=["http://example.org/sea"],
        where=sea.where,
    )
    assert isinstance(problem, Problem)
    assert "example.org/absent" in str(problem.message)
    assert water.label == "Water"


def test_concepts_sharing_a_label_are_both_kept(tmp_path):
    found = read(
        tmp_path, (TURTLE + ':a s:prefLabel "Vol"@fr, "Theft"@en . :b s:prefLabel "Vol"@fr, "Flight"@en .').encode()
    )
    assert [concept.translations for concept in found[-2:]] == [[("en", "Theft")], [("en", "Flight")]]


def test_a_syntax_error_names_its_line(tmp_path):
    with pytest.raises(InputError, match="line 11"):
        read(tmp_path, (TURTLE + ":a :b ; .").encode())


def test_entities_are_expanded_within_bounds_and_never_fetched(tmp_path):
    assert read(tmp_path, (XML % '<!ENTITY e9 "Mer">').encode())[0].label == "Mer"
    (tmp_path / "other").write_text("Mer")
    bomb = '<!ENTITY e0 "ha">' + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    for entities in (bomb, f'<!ENTITY e9 SYSTEM "{(tmp_path / "other").as_uri()}">'):
        with pytest.raises(InputError, match="not valid RDF"):
            read(tmp_path, (XML % entities).encode())
