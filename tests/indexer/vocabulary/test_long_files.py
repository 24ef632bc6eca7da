import gzip

import msgspec
import openpyxl
import pytest

from indexer.support.errors import InputError
from indexer.vocabulary.compile import Compiler
from indexer.vocabulary.files import read_vocabulary
from indexer.vocabulary.model import CompiledReference, Concept, Problem, StatedReference

LENGTH = 3000


def compiled(statements):
    problems = []
    compiler = Compiler(problems.append)
    compiler.add(statements)
    table = dict(compiler.table())

    def targets(form):
        found = msgspec.msgpack.decode(table[f"f{form}"], type=list[CompiledReference])
        return [(one.relation, one.target) for one in found if one.relation != "preferred"]

    return targets, [str(problem.message) for problem in problems]


def chain(kind):
    return [StatedReference(f"T{n}", f"T{n + 1}", kind) for n in range(LENGTH)]


def test_a_long_chain_is_followed_to_its_end():
    targets, problems = compiled([*chain("see"), Concept(f"T{LENGTH}")])
    assert targets("t0") == targets("t1500") == [("see", f"T{LENGTH}")]
    assert not problems


@pytest.mark.parametrize(
    ("kind", "last"), [("choose", Concept(f"T{LENGTH}")), ("see", StatedReference(f"T{LENGTH}", "T0"))]
)
def test_a_form_that_would_reach_too_many_keeps_its_own_target(kind, last):
    targets, (problem,) = compiled([*chain(kind), last])
    assert targets("t0") == [("choose", "T1")]
    assert "“T0” leads on through more than 100" in problem


def test_a_long_loop_of_broader_terms_is_reported_briefly():
    _, (problem,) = compiled([Concept(f"T{n}", broader=[f"T{(n + 1) % LENGTH}"]) for n in range(LENGTH)])
    assert problem.endswith("T10 → … → T0")


def test_millions_of_lines_are_refused(tmp_path):
    (path := tmp_path / "terms.gz").write_bytes(gzip.compress(b"\n" * 6_000_000))
    with pytest.raises(InputError, match=r"terms.gz: .* 5000000 lines"):
        list(read_vocabulary(path, None))


def test_an_uncertain_character_set_is_reported(tmp_path):
    (path := tmp_path / "terms").write_bytes(b"De 1 \x85 3\n")
    _concept, problem = read_vocabulary(path, None)
    assert isinstance(problem, Problem)
    assert "cp850" in str(problem.message)


@pytest.mark.parametrize("encoding", ["mac-roman", "cp850", "cp1252", "utf-16"])
def test_rdf_saved_again_under_its_old_declaration(tmp_path, encoding):
    text = """<?xml version="1.0" encoding="UTF-8"?>
    <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://www.w3.org/2004/02/skos/core#">
    <Concept rdf:about="urn:a"><prefLabel>Théâtre</prefLabel></Concept></rdf:RDF>"""
    (path := tmp_path / "terms").write_bytes(text.encode(encoding))
    assert [concept.label for concept in read_vocabulary(path, None)] == ["Théâtre"]


def test_a_sheet_of_notes_gives_no_term(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Exporté en mai"])
    book.create_sheet("Termes").append(["Mer", "EP", "Océan"])
    book.save(path := tmp_path / "terms.xlsx")
    concept, _reference, problem = read_vocabulary(path, None)
    assert concept.label == "Mer"
    assert "left out" in str(problem.message)
