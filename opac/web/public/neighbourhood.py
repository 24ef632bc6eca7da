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


@dataclass
class Box:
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
    boxes: list[Box] = field(default_factory=list)
    paths: list[tuple[str, str]] = field(default_factory=list)
    """Each with its relation."""
    captions: list[tuple[str, int, int]] = field(default_factory=list)
    height: int = 0
    width: int = WIDTH
    line: int = LINE

    def column(self, relation: str, labels: list[str], x: int, y: int) -> list[Box]:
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
    """Broader subjects above; below, narrower ones to the left and related ones to the right."""
    labels = {name: [target.label for target in listed[:MAX_BOXES]] for name, listed in around.neighbours.items()}
    picture, sides = Picture(), (1, WIDTH - BOX - 1)
    if broader := labels.pop("broader", []):
        picture.captions.append(("broader", MIDDLE, _CAPTION - 9))
        if len(broader) == 1:
            (box,) = picture.column("broader", broader, MIDDLE - BOX // 2, _CAPTION)
            picture.paths.append(("broader", f"M{MIDDLE} {box.y + box.height}V{picture.height + 20}"))
        else:
            for boxes in [picture.column("broader", broader[at::2], x, _CAPTION) for at, x in enumerate(sides)]:
                picture.join(boxes, MIDDLE, picture.height + 20)
    centre = Box(around.label, "centre", MIDDLE - 115, picture.height + 20 if broader else 1, 230)
    picture.boxes.append(centre)
    bottom = centre.y + centre.height
    top, picture.height = bottom + _CAPTION + 14, bottom + 1
    for at, (relation, listed) in enumerate(labels.items()):
        alone = len(labels) == 1
        picture.captions.append((relation, sides[at] + BOX // 2, top - 9))
        columns = zip((listed[::2], listed[1::2]), sides, strict=True) if alone else [(listed, sides[at])]
        for column, x in columns:
            picture.join(picture.column(relation, column, x, top), MIDDLE if alone else MIDDLE - 7 + 14 * at, bottom)
    return picture
