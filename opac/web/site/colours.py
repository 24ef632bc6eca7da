"""A library's colours as a stylesheet, with every text colour at the contrast that WCAG AA asks for."""

from indexer.settings.model import Colours

BLACK, WHITE = "#000000", "#ffffff"
SHIPPED = {"band": "#14333c", "accent": "#a5371f", "link": "#14566b"}
"""As in `tokens.css`."""
MINIMUM_CONTRAST = 4.5
LIGHT_TINT, DARK_TINT = "#f2ecdf", "#232c2f"
"""The background of each scheme in `tokens.css` on which coloured text is hardest to read."""


def stylesheet(colours: Colours) -> str:
    """The CSS that overrides `tokens.css` with the library's colours. It is empty when no colour is set."""
    if not (colours.band or colours.accent or colours.link):
        return ""
    light, dark = (_tokens(colours, background) for background in (LIGHT_TINT, DARK_TINT))
    return f":root {{ {light} }}\n@media screen and (prefers-color-scheme: dark) {{ :root {{ {dark} }} }}\n"


def long_colour(colour: str) -> str:
    """A colour written with six digits, as a form's colour field wants."""
    return colour and f"#{_channels(colour).hex()}"


def contrast(one: str, other: str) -> float:
    """The WCAG contrast ratio of two colours, from 1 to 21."""
    darker, lighter = sorted((_luminance(one), _luminance(other)))
    return (lighter + 0.05) / (darker + 0.05)


def _tokens(colours: Colours, background: str) -> str:
    tokens: dict[str, str] = {}
    if colours.band:
        text = _text_on(colours.band)
        tokens |= {"band": colours.band, "on-band": text, "band-accent": text}
    if colours.accent:
        accent = _readable(colours.accent, background)
        tokens |= {"accent": accent, "on-accent": _text_on(accent)}
    if colours.link:
        tokens["link"] = _readable(colours.link, background)
    return " ".join(f"--{name}: {value};" for name, value in tokens.items())


def _text_on(background: str) -> str:
    return max(WHITE, BLACK, key=lambda text: contrast(text, background))


def _readable(colour: str, background: str) -> str:
    """The colour, darkened or lightened no more than it takes."""
    pairs = list(zip(_channels(colour), _channels(_text_on(background)), strict=True))

    def mixed(step: int) -> str:
        """The colour, moved `step` fiftieths of the way to black or white."""
        return "#" + bytes(round(start + (end - start) * step / 50) for start, end in pairs).hex()

    shades = map(mixed, range(51))
    return next(shade for shade in shades if contrast(shade, background) >= MINIMUM_CONTRAST)


def _channels(colour: str) -> bytes:
    digits = colour.removeprefix("#")
    return bytes.fromhex(digits if len(digits) == 6 else "".join(digit * 2 for digit in digits))


def _luminance(colour: str) -> float:
    shares = (channel / 255 for channel in _channels(colour))
    red, green, blue = (share / 12.92 if share <= 0.04045 else ((share + 0.055) / 1.055) ** 2.4 for share in shares)
    return float(0.2126 * red + 0.7152 * green + 0.0722 * blue)
