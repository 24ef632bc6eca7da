"""Lays out the picture of a subject's neighbourhood, two boxes wide so that a phone shows it at full size."""

import textwrap
from dataclasses import dataclass, field

from opac.search.browse.thesaurus import Neighbourhood
from opac.web.site.templating import heading

WIDTH = 340
MIDDLE = WIDTH // 2
BOX = 150
LINE = 17
MAX_BOXES = 6
_CHARACTERS = 17
_GAP = 8
_CAPTION = 24
_CENTRE_BOX = 230
_SIDES = (1, WIDTH - BOX - 1)
"""The left edges of the two columns."""


@dataclass
class Box:
    """One subject in the picture. `x` and `y` are its top left corner, in pixels."""

    label: str
    relation: str
    x: int
    y: int
    width: int = BOX

    def __post_init__(self) -> None:
        characters = _CHARACTERS * self.width // BOX
        self.lines = textwrap.wrap(heading(self.label), characters, max_lines=3, placeholder="…")
        self.height = LINE * len(self.lines) + 20


@dataclass
class Picture:
    """The boxes, lines and captions that the template draws as SVG."""

    boxes: list[Box] = field(default_factory=list)
    paths: list[tuple[str, str]] = field(default_factory=list)
    """Each with its relation."""
    captions: list[tuple[str, int, int]] = field(default_factory=list)
    height: int = 0
    width: int = WIDTH
    line: int = LINE

    def column(self, relation: str, labels: list[str], x: int, y: int) -> list[Box]:
        """Add a box for each label, downwards from (`x`, `y`), and return these boxes."""
        boxes = []
        for label in labels:
            boxes.append(Box(label, relation, x, y))
            y += boxes[-1].height + _GAP
        self.boxes += boxes
        self.height = max(self.height, y)
        return boxes

    def join(self, boxes: list[Box], rail: int, y: int) -> None:
        """A line from height `y` along a vertical rail, with a branch to each box."""
        if boxes:
            middles = [box.y + box.height // 2 for box in boxes]
            edge = boxes[0].x if boxes[0].x > rail else boxes[0].x + BOX
            branches = "".join(f"M{rail} {middle}H{edge}" for middle in middles)
            self.paths.append((boxes[0].relation, f"M{rail} {min(y, *middles)}V{max(y, *middles)}{branches}"))


def draw(around: Neighbourhood) -> Picture:
    """The picture of a subject: broader subjects above; below, narrower ones to the left, related ones to the right."""
    labels = {name: [target.label for target in listed[:MAX_BOXES]] for name, listed in around.neighbours.items()}
    picture = Picture()
    broader = labels.pop("broader", [])
    if broader:
        _draw_above(picture, broader)
    centre_top = picture.height + 20 if broader else 1
    centre = Box(around.label, "centre", MIDDLE - _CENTRE_BOX // 2, centre_top, _CENTRE_BOX)
    picture.boxes.append(centre)
    centre_bottom = centre.y + centre.height
    picture.height = centre_bottom + 1
    _draw_below(picture, labels, centre_bottom)
    return picture


def _draw_above(picture: Picture, broader: list[str]) -> None:
    """Add the broader subjects: one in the middle, or several in two columns."""
    picture.captions.append(("broader", MIDDLE, _CAPTION - 9))
    if len(broader) == 1:
        (box,) = picture.column("broader", broader, MIDDLE - BOX // 2, _CAPTION)
        picture.paths.append(("broader", f"M{MIDDLE} {box.y + box.height}V{picture.height + 20}"))
        return
    # Both columns are placed before either is joined, since the lines run down to the taller one's end.
    columns = [picture.column("broader", broader[side::2], x, _CAPTION) for side, x in enumerate(_SIDES)]
    for boxes in columns:
        picture.join(boxes, MIDDLE, picture.height + 20)


def _draw_below(picture: Picture, labels: dict[str, list[str]], centre_bottom: int) -> None:
    """Add a column for each relation. A relation that is alone takes both columns."""
    top = centre_bottom + _CAPTION + 14
    for side, (relation, listed) in enumerate(labels.items()):
        picture.captions.append((relation, _SIDES[side] + BOX // 2, top - 9))
        if len(labels) == 1:
            columns = [(listed[::2], _SIDES[0]), (listed[1::2], _SIDES[1])]
            rail = MIDDLE
        else:
            columns = [(listed, _SIDES[side])]
            rail = MIDDLE - 7 + 14 * side
        for column, x in columns:
            picture.join(picture.column(relation, column, x, top), rail, centre_bottom)
