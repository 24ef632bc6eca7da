"""Makes a `Plan` of a search, one small step after another.

A request is first taken as plain words, to find the records that its whole text names. If facets were read in it, as
in `cd de jazz`, it is ranked with them; if that finds nothing, it is ranked as plain words after all.
"""

from collections.abc import Callable
from dataclasses import replace

from indexer.engine.query import All, Either, Everything
from indexer.text.tables import ARTICLES
from opac.search.ranking import naming, weighing
from opac.search.ranking.clauses import TITLES_AND_HEADINGS, Clause, conjunction, in_fields
from opac.search.ranking.draft import Draft
from opac.search.ranking.plan import Frame, Plan
from opac.search.ranking.tuning import Tuning
from opac.search.ranking.wider import subject
from opac.search.request.lookups import Lookups
from opac.search.request.state import SearchState
from opac.search.request.steps import read

Step = Callable[[Draft], None]

NAMING: tuple[Step, ...] = (naming.find_title, naming.find_citation, naming.find_call_number)
RANKING: tuple[Step, ...] = (
    naming.find_rest_as_title,
    weighing.recognise_a_need,
    weighing.excuse_function_words,
    weighing.require_what_is_taught,
    weighing.excuse_light_words,
    weighing.prefer_words_in_one_heading,
    weighing.prefer_typed_accents,
    weighing.prefer_numbers_in_place,
    weighing.prefer_readings,
    weighing.prefer_records_about_the_words,
    weighing.prefer_whole_heading,
    weighing.prefer_newest,
    subject.recognise_a_subject,
)


def make_plan(lookups: Lookups, tuning: Tuning, state: SearchState) -> Plan:
    """The plan for a search's words. Its filters, its order and its page play no part in it."""
    tuning = _as_asked(tuning, state)
    if not state.q:
        return Plan(tuning, [], Everything())
    request = read(state.q, state.field, state.literal == "on", lookups)
    literal = _named(Draft(lookups, tuning, request))
    if literal.title and request.sentence and not request.question:  # `Je veux un chat` asks for that book.
        return _ranked(_named(Draft(lookups, tuning, replace(request, aside=set(), understood=[]))))
    if not request.understood or _is_a_title_with_its_article(literal):
        return _ranked(literal)

    with_facets = literal.with_facets()
    naming.keep_literal_sense(with_facets, literal)
    plan = _ranked(with_facets)
    if with_facets.named:
        plan.clauses += _to_explain_named_records(with_facets, literal)
    if _facets_hold(with_facets, plan):
        return plan
    as_words = _ranked(literal)
    if tuning.view == "page" and not tuning.related and not _makes_sense_as_words(literal):
        return plan  # `bd en anglais`: the library has none, whatever summary happens to have both words.
    return replace(as_words, abandoned=plan)


def _makes_sense_as_words(literal: Draft) -> bool:
    """Whether the text names a record, or some record has all its words in its titles, chapters or headings."""
    words = tuple(in_fields(clause.query, TITLES_AND_HEADINGS | {"toc", "part"}) for clause in literal.required)
    return bool(literal.found(literal.named) or literal.found(All(words)))


def _named(draft: Draft) -> Draft:
    """The draft, with the records that its whole text names."""
    for step in NAMING:
        step(draft)
    return draft


def _as_asked(tuning: Tuning, state: SearchState) -> Tuning:
    """The tuning, with what this search switches on or off."""
    related = state.related == "on" if state.related else tuning.related
    view = state.view or tuning.view
    # The wider search is one list, in whatever order. Elsewhere, related records only follow in order of relevance.
    tuning = replace(tuning, view=view, related=related and (view == "page" or state.sort == "relevance"))
    if state.references == "off" or state.narrower == "on":
        references = tuning.references and state.references == "on"
        tuning = replace(tuning, references=references, narrower=state.narrower == "on")
    return tuning


def _is_a_title_with_its_article(literal: Draft) -> bool:
    """Whether the text is a title such as `Le livre de la jungle`, which asks for no type of document."""
    terms = literal.request.terms
    return literal.title is not None and len(terms) > 2 and terms[0] in ARTICLES


def _ranked(draft: Draft) -> Plan:
    """The plan that the steps of ranking make of a draft."""
    if not draft.clauses and not draft.filters:
        nothing_wanted = All((), excluded=draft.excluded) if draft.excluded else Either(())
        return Plan(draft.tuning, [], nothing_wanted, draft.request, understood=draft.understood)
    for step in RANKING:
        step(draft)
    frame = Frame(draft.filters, draft.named, draft.named_by_rest)
    plan = Plan(
        draft.tuning,
        list(draft.clauses),
        frame.around(conjunction(draft.clauses, tuple(draft.boosts), draft.excluded)),
        draft.request,
        frame,
        tuple(draft.boosts),
        draft.excluded,
        subject=draft.subject,
        understood=draft.understood,
    )
    plan.open_ended = draft.open_ended and plan.has_closest
    return plan


def _to_explain_named_records(with_facets: Draft, literal: Draft) -> list[Clause]:
    """The words that the facets took, as optional clauses: a record named by them is explained by them."""
    return [
        Clause(clause.typed, clause.query, False, clause.sought, call_number=clause.call_number)
        for clause in literal.clauses
        if clause.token not in with_facets.tokens
    ]


def _facets_hold(draft: Draft, plan: Plan) -> bool:
    """Whether the facets read in the words leave something to show."""
    if not draft.filters or draft.found(draft.matching):
        return True
    # The closest records of that type will do only if it is the words that find nothing.
    words = tuple(clause.query for clause in draft.required)
    if not plan.has_closest or draft.found(All(words)):
        return False
    return draft.found(All((Either(words), *draft.filters))) is not None
