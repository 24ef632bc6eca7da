"""Steps that tell the words that ask, wherever they stand, from the words that say what is wanted.

In `Bonjour, mon fils voudrait apprendre le chinois`, `Bonjour` is politeness, `mon fils voudrait` is a *wish*,
`apprendre` is a *light* word and `chinois` is a *telling* one.
"""

from opac.search.request.reader import Reader, Span

_MIN_SENTENCE = 4
"""Words in the shortest sentence that only its speaker marks as one. `J'aime lire` is a title."""
_MAX_VERB = 3
"""Words in the likes of `doit faire`."""


def wishes(reader: Reader) -> None:
    """Sets aside `je cherche des livres sur`, `ma fille adore` and `s'il vous plaît`, unless they are all there is."""
    request, tokens = reader.request, reader.tokens
    said = [span for span in reader.find("wishes") if _is_said_outright(reader, span)]
    spoken = _wishes_with_a_speaker(reader)
    request.sentence = request.question or bool(said or spoken) or _tells_of_a_relative(reader)
    polite = _politeness(reader)

    chat = _small_talk(reader) if said or spoken else []

    wish_ends = [span.end for span in (*said, *spoken)]
    start = reader.past(0, "greetings")
    objects = [_object(reader, place, after_a_wish=True) for place in wish_ends]
    objects.append(_object(reader, start, after_a_wish=False))
    if objects[-1].end > start:
        polite.append(Span(0, start))

    asking = {token for span in (*said, *spoken, *polite, *chat, *objects) for token in tokens[span.start : span.end]}
    names_a_thing = any(span.end > reader.past(span.start, "fillers") for span in objects)
    if names_a_thing or not asking.issuperset(tokens):
        request.aside.update(asking)
        # Later steps may still read the speaker's age, and `des livres sur` as a kind and the cue of a subject.
        reader.withdraw([token for span in (*said, *polite) for token in tokens[span.start : span.end]])


def _is_said_outright(reader: Reader, wish: Span) -> bool:
    """Whether a phrase of `wishes` is one here. A lone `cherche` must open a clause: not `homme cherche femme`."""
    return wish.end - wish.start > 1 or wish.start == reader.past(0, "greetings") or reader.follows_a_pause(wish.start)


def _politeness(reader: Reader) -> list[Span]:
    """The greetings and the thanks."""
    return [span for key in ("greetings", "closings") for span in reader.find(key) if _is_polite(reader, span)]


def _is_polite(reader: Reader, span: Span) -> bool:
    """Whether a greeting or thanks is one here. In `Bonjour tristesse` it is not."""
    opens_on_a_pause = span.start == 0 and reader.follows_a_pause(span.end)
    closes = span.end == len(reader.tokens) and (span.end - span.start > 1 or reader.follows_a_pause(span.start))
    return reader.request.sentence or opens_on_a_pause or closes


def _small_talk(reader: Reader) -> list[Span]:
    """The phrases such as `un peu` and `bien`, but not `le bien`."""
    return [span for span in reader.find("small_talk") if not reader.is_listed(span.start - 1, "fillers")]


def _wishes_with_a_speaker(reader: Reader) -> list[Span]:
    """Each verb of asking with whoever asks: `mon fils de 9 ans cherche`, `elle adore`.

    Any verb will do between a relative and a kind, `ma fille dévore les mangas`, or between anybody and a thing on a
    subject, `je prépare un exposé sur`.
    """
    if len(reader.tokens) < _MIN_SENTENCE:
        return []
    spans = []
    for verb in reader.find("asking_verbs"):
        start = reader.start_of_person(verb.start)
        if start < verb.start:
            spans.append(Span(start, verb.end))
    for kind, _entry in reader.facet_words("kinds"):
        verb_end = reader.back_past(kind.start, "fillers")
        if 1 < verb_end < kind.start and not reader.is_small(verb_end - 1):
            start = reader.start_of_person(verb_end - 1)
            if _is_a_relative(reader, start) and not reader.is_listed(verb_end - 1, "light_words"):
                spans.append(Span(start, verb_end))
    return spans + _errands(reader)


def _errands(reader: Reader) -> list[Span]:
    """Whoever asks, with the few words that lead to a thing on a subject: `mon fils doit faire` `un exposé sur`."""
    spans = []
    for thing in reader.find("things"):
        end = reader.back_past(thing.start, "fillers")
        if reader.is_listed(thing.end, "about"):
            verbs = range(end - 1, max(end - 1 - _MAX_VERB, 0), -1)
            spans += [Span(start, end) for verb in verbs if (start := reader.start_of_person(verb)) < verb][:1]
    return spans


def _object(reader: Reader, start: int, after_a_wish: bool) -> Span:
    """The words such as `des livres sur` or `quelque chose` that start at a place. It may be empty."""
    after_fillers = reader.past(start, "fillers")  # des
    book_ends = (
        span.end
        for span, entry in reader.facet_words("kinds")
        if span.start == after_fillers and entry.filter[:1] == ("type:book",)
    )
    after_thing = max(reader.after("things", after_fillers), next(book_ends, after_fillers))  # livres
    after_about = reader.after("about", after_thing)  # sur
    if after_fillers < after_thing < after_about:
        return Span(start, after_about)
    return Span(start, after_thing if after_a_wish else start)


def _is_a_relative(reader: Reader, place: int) -> bool:
    """Whether words such as `mon fils` start at a place."""
    after_possessive = reader.after("possessives", place)
    return after_possessive > place and reader.is_listed(after_possessive, "people")


def _tells_of_a_relative(reader: Reader) -> bool:
    """Whether the text says something of a relative, as `mon enfant ne dort pas` does and `Ma mère l'Oye` does not."""
    if len(reader.tokens) < _MIN_SENTENCE:
        return False
    for possessive in reader.find("possessives"):
        following = reader.token_at(reader.after("people", possessive.end))
        has_a_verb = following is not None and following.function
        if _is_a_relative(reader, possessive.start) and (has_a_verb or reader.is_listed(0, "light_words")):
            return True
    return False


def light_words(reader: Reader) -> None:
    """Marks what the patron means to do, and for whom: `apprendre`, and `enfant` in `mon enfant` or `aux enfants`."""
    for span in reader.find("light_words"):
        if not reader.is_listed(span.start - 1, "fillers") or reader.request.sentence:  # Not `le savoir`.
            _mark_as_light(reader, span)
    has_a_purpose = any(token.light for token in reader.tokens)
    for span in reader.find("people"):
        is_a_relative = reader.request.sentence and reader.before("possessives", span.start) < span.start
        if is_a_relative or (has_a_purpose and reader.before("for_whom", span.start) < span.start):
            _mark_as_light(reader, span)


def _mark_as_light(reader: Reader, span: Span) -> None:
    for token in reader.tokens[span.start : span.end]:
        token.light = not token.small


def small_talk(reader: Reader) -> None:
    """Sets aside what surrounds a request for a kind or a sentence: `pour ma mère`, `un peu`, a closing `merci`."""
    request, tokens = reader.request, reader.tokens
    if not request.understood and not (request.sentence and request.aside):
        return
    spans = [span for span in reader.find("closings") if span.end == len(tokens)]
    if request.sentence:
        spans += _small_talk(reader)
    for cue in reader.find("recipient"):
        if _is_a_relative(reader, cue.end):
            spans.append(Span(cue.start, reader.after("people", reader.after("possessives", cue.end))))
    for span in spans:
        reader.set_aside(tokens[span.start : span.end])
    left = [tokens[place] for place in reader.significant]
    if request.sentence and request.understood and all(token.function or token.light for token in left):
        reader.set_aside(left)
