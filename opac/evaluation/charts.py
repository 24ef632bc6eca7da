"""Charts as inline SVG, for the report, the lab and staff pages. They carry no style element and no script."""

from collections.abc import Sequence
from itertools import count
from math import ceil

from markupsafe import Markup

from indexer.support.i18n import _, language
from opac.evaluation.measures import RECALL_LEVELS

_COLOURS = ("#2b7bba", "#c8611a", "#3a8f5b", "#9467bd")
_DASHES = ("none", "7 4", "2 4", "9 3 2 3")
_WIDTH = 440


def figure(value: float, signed: bool = False, digits: int = 3) -> str:
    """A measure as the current language writes it."""
    from babel.numbers import format_decimal

    text = format_decimal(abs(value), "0." + "0" * digits, locale=language.get())
    sign = "" if not round(value, digits) else "−" if value < 0 else "+" if signed else ""
    return sign + text


def percent(value: float) -> str:
    """A share from 0 to 1, as the current language writes a percentage."""
    from babel.numbers import format_percent

    return format_percent(value, locale=language.get())


def curve_chart(curves: Sequence[tuple[str, Sequence[float]]]) -> Markup:
    """Recall-precision curves, each a name and a run's `curve`. Names are shown when there are several."""
    left = 62
    top = 12
    width = _WIDTH - 86
    height = 220
    curves = [curve for curve in curves if curve[1]]
    bottom = top + height
    parts = []
    for level in RECALL_LEVELS[::2]:
        y = bottom - level * height
        parts += [_line(left, y, left + width, y, 0.2), _text(left - 8, y + 4, percent(level), "end")]
        parts.append(_text(left + level * width, bottom + 20, percent(level), "middle"))
    parts.append(_text(left + width / 2, bottom + 42, _("Recall"), "middle"))
    parts.append(
        Markup('<g transform="rotate(-90)">{}</g>').format(_text(-top - height / 2, 12, _("Precision"), "middle"))
    )
    stroke = Markup('<polyline points="{}" fill="none" stroke="{}" stroke-width="2.5" stroke-dasharray="{}"/>')
    for number, (name, values) in enumerate(curves):
        look = _COLOURS[number % len(_COLOURS)], _DASHES[number % len(_DASHES)]
        points = (
            f"{left + x * width:.1f},{bottom - y * height:.1f}" for x, y in zip(RECALL_LEVELS, values, strict=True)
        )
        parts.append(stroke.format(" ".join(points), *look))
        if len(curves) > 1:
            y = bottom + 62 + 20 * number
            parts += [stroke.format(f"{left},{y} {left + 30},{y}", *look), _text(left + 38, y + 4, _short(name, 45))]
    said = "; ".join(f"{name} {', '.join(map(percent, values))}" for name, values in curves)
    return _svg(
        bottom + 54 + (20 * len(curves) if len(curves) > 1 else 0), f"{_('Recall-precision curve')}. {said}", parts
    )


def bar_chart(bars: Sequence[tuple[str, float]], title: str, signed: bool = True) -> Markup:
    """Labelled horizontal bars from a common zero, negative ones to its left."""
    left = 185
    width = _WIDTH - 245
    step = 28
    low = min([0.0, *(value for _name, value in bars)])
    high = max([0.0, *(value for _name, value in bars)])
    scale = width / (high - low or 1)
    zero = left - low * scale
    parts = []
    for number, (name, value) in enumerate(bars):
        y = 6 + number * step
        start = zero + min(value, 0) * scale
        length = abs(value) * scale
        bar = Markup('<rect x="{:.1f}" y="{}" width="{:.1f}" height="18" rx="2" fill="{}"/>')
        parts += [_text(left - 8, y + 14, _short(name, 28), "end"), bar.format(start, y, length, _COLOURS[value < 0])]
        parts.append(_text(_WIDTH - 2, y + 14, figure(value, signed), "end"))
    parts.append(_line(zero, 0, zero, len(bars) * step + 2, 0.6))
    said = "; ".join(f"{name} {figure(value, signed)}" for name, value in bars)
    return _svg(len(bars) * step + 4, f"{title}. {said}", parts)


def column_chart(columns: Sequence[tuple[str, int, int]], title: str, whole_name: str, part_name: str) -> Markup:
    """Upright columns, each a label, a count and a part of that count. The part is solid, and the rest is pale."""
    from babel.numbers import format_decimal

    left = 56
    top = 36
    width = _WIDTH - left - 24
    height = 200
    bottom = top + height
    highest = max([1, *(whole for _label, whole, _part in columns)])
    interval = _round_interval(highest)
    levels = range(0, highest + interval, interval)
    scale = height / levels[-1]
    parts = [_box(left, 4, 14, 14, is_part=False), _text(left + 20, 16, whole_name)]
    parts += [_box(left + 150, 4, 14, 14, is_part=True), _text(left + 170, 16, part_name)]
    for level in levels:
        y = bottom - level * scale
        number = format_decimal(level, locale=language.get())
        parts += [_line(left, y, left + width, y, 0.2), _text(left - 8, y + 4, number, "end")]
    step = min(width / max(len(columns), 1), 72)
    labelled = range(len(columns) - 1, -1, -ceil(64 / step))  # The last, and as many as have room.
    for place, (label, whole, part) in enumerate(columns):
        x = left + (place + 0.15) * step
        parts.append(_box(x, bottom - whole * scale, 0.7 * step, whole * scale, is_part=False))
        parts.append(_box(x, bottom - part * scale, 0.7 * step, part * scale, is_part=True))
        if place in labelled:
            parts.append(_text(x + 0.35 * step, bottom + 20, label, "middle"))
    return _svg(bottom + 28, title, parts)


def _round_interval(highest: int) -> int:
    """The smallest of 1, 2, 5, 10, 20… that reaches a number in five steps."""
    intervals = (digit * int(10**power) for power in count() for digit in (1, 2, 5))
    return next(interval for interval in intervals if 5 * interval >= highest)


def _box(x: float, y: float, width: float, height: float, is_part: bool) -> Markup:
    return Markup(
        '<rect x="{0:.1f}" y="{1:.1f}" width="{2:.1f}" height="{3:.1f}" fill="{4}" fill-opacity="{5}" stroke="{4}"/>'
    ).format(x, y, width, height, _COLOURS[is_part], 1 if is_part else 0.25)


def _svg(height: int, label: str, parts: list[Markup]) -> Markup:
    return Markup(
        '<svg class="chart" viewBox="0 0 {0} {1}" width="{0}" role="img" aria-label="{2}" direction="ltr"'
        ' font-size="13" fill="currentColor">{3}</svg>'
    ).format(_WIDTH, height, label, Markup().join(parts))


def _text(x: float, y: float, text: str, anchor: str = "start") -> Markup:
    return Markup('<text x="{:.1f}" y="{:.1f}" text-anchor="{}">{}</text>').format(x, y, anchor, text)


def _line(x1: float, y1: float, x2: float, y2: float, opacity: float) -> Markup:
    return Markup('<path d="M{:.1f} {:.1f}L{:.1f} {:.1f}" stroke="currentColor" opacity="{}"/>').format(
        x1, y1, x2, y2, opacity
    )


def _short(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1].rstrip() + "…"
