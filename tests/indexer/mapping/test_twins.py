"""The compiled loops of the mapping give what their Python definitions give."""

from hypothesis import given
from hypothesis import strategies as st

from indexer import compiled
from indexer.mapping import cleaning, field
from indexer.mapping.profile import Profile, Rule
from indexer.marc import record
from indexer.text import keys
from tests.indexer.test_compiled import agree, needs_loops, spelt, thorough

pytestmark = needs_loops
MARKS = {"b": " : ", "ab": ". ", "c": " (", "d": ", "}
codes = spelt(*"abcd", most=3)
texts = spelt(*"Aé9 ,.;:/=?…()<", "etc", "Histoire", most=4)
subfields = st.lists(st.tuples(st.sampled_from("abcdé"), texts.filter(bool)), max_size=4)


@thorough
@given(subfields, texts, st.booleans())
def test_punctuation(found, text, full_stop):
    agree(cleaning.joined, found, MARKS)
    agree(cleaning.trimmed, f"{text}.", full_stop)


@thorough
@given(subfields, codes, codes, st.sampled_from([None, (0, 2), (1, 40)]), st.booleans())
def test_a_field(found, take, asked, cut, punctuated):
    data = " 1" + "".join(f"\x1f{code}{text}" for code, text in found)
    rule = Rule("note", take=take, slice=cut, marks="some")
    profile = Profile({}, marks={"some": MARKS}, punctuated=punctuated)

    def readings(kind):
        one = kind(data, found, rule, profile)
        by_codes = one.taken(asked), one.all(asked), one.first(asked), one.text(asked)
        return by_codes, one.text(), one.join(found), one.trim(data), one.values()

    assert readings(field.Field) == readings(compiled.DEFINITIONS["Field"])


@thorough
@given(spelt(*"aAxX9K\u212aé\x1f\x1f"), spelt(*"axk9", most=2))
def test_private_codes(data, private):
    agree(record.may_have_code, data, private)


@thorough
@given(spelt("Jazz", "é", "12", " -- ", " ", "-"))
def test_subdivided_keys(text):
    agree(keys.subdivided_key, text)


@given(st.lists(st.lists(st.tuples(st.sampled_from(["", "100", "245", "650", "ITM"]), texts), max_size=5), max_size=4))
def test_tag_by_tag_keeps_each_records_order(records):
    owners = range(len(records))
    turns = list(record.tag_by_tag(owners, records))
    assert turns == list(compiled.DEFINITIONS["tag_by_tag"](owners, records))
    assert [[found for owner, found in turns if owner == one] for one in owners] == records
