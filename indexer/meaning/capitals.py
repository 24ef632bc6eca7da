"""A model that tells capitals from small letters reads a text in capitals as gibberish, so such a text is lowered."""

_MOSTLY = 0.8
"""The share of capitals from which a text is written in them. Its accented letters may have stayed small."""
_ACRONYM = 3
"""A text of up to this many letters is left alone: the model knows `ADN` better than `adn`."""


def without_capitals(text: str) -> str:
    """The text in small letters if it is written in capitals, and else as it is."""
    capitals = sum(map(str.isupper, text))
    small = sum(map(str.islower, text))
    return text.lower() if capitals > _ACRONYM and capitals >= _MOSTLY * (capitals + small) else text
