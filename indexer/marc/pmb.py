"""PMB's own XML says what MARCXML says, in shorter names: `<notice>`, `<f c= ind=>`, `<s c=>`."""

import re

_PREFIX = r"(?:[\w.-]{1,40}:)?"
FIELD = rf"<{_PREFIX}f\s+(?:c|ind)\s*="
CDATA = r"<!\[CDATA\[(?:[^<]|<(?!!\[CDATA\[)){0,9999}?\]\]>"
"""A closed section. Its end is not looked for past the next one's start, so that unclosed ones cost little."""
_LEADER = {"rs": 5, "dt": 6, "bl": 7, "hl": 8, "el": 17, "ru": 18}
_POSITION = re.compile(rf"<({_PREFIX}({'|'.join(_LEADER)}))\s*(?:/>|>([^<]{{0,99}})</\1\s*>)")
_TAG = re.compile(rf"{CDATA}|<(/?){_PREFIX}([fs])(\s[^<>]*?)?(/?)>", re.S)
_ATTRIBUTE = re.compile(r"""\b(c|ind)\s*=\s*(["'])([^"'<>&]*)\2""")


def as_marcxml(text: str) -> str:
    """The inside of a `<notice>` as that of a `<record>`. Any other text is given back as it is."""
    if not re.search(FIELD, text):
        return text
    leader = list("00000nam  2200000   450 ")
    for _name, position, value in _POSITION.findall(text):
        if value := value.strip(" \n\t*<&"):
            leader[_LEADER[position]] = value[0]
    return f"<leader>{''.join(leader)}</leader>{_TAG.sub(_renamed, _POSITION.sub('', text))}"


def _renamed(tag: re.Match[str]) -> str:
    if not tag[2]:
        return tag[0]
    name = "datafield" if tag[2] == "f" else "subfield"
    if tag[1]:
        return f"</{name}>"
    given = {key: value for key, _quote, value in _ATTRIBUTE.findall(tag[3] or "")}
    code, indicators = given.get("c", ""), given.get("ind", "").ljust(2)
    attributes = f'tag="{code}" ind1="{indicators[0]}" ind2="{indicators[1]}"' if tag[2] == "f" else f'code="{code}"'
    return f"<{name} {attributes}{tag[4]}>"
