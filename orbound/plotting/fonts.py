"""A font for a user's text. Matplotlib's own has no Amharic or Chinese, and warns of that."""

from functools import cache

from matplotlib import font_manager


def family_for(text: str) -> str | None:
    """The default family, or else an installed one, if it has all the characters."""
    default = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    installed = sorted(font_manager.get_font_names())
    # The font "Last Resort" has a box for every character.
    families = [default.family_name, *(each for each in installed if "Last" not in each)]
    needed = set(map(ord, text))
    return next((family for family in families if needed <= _characters(family)), None)


@cache
def _characters(family: str) -> frozenset[int]:
    regular = (
        font.fname
        for font in font_manager.fontManager.ttflist
        if (font.name, font.style) == (family, "normal") and font.weight in (400, "normal")
    )
    try:
        return frozenset(font_manager.get_font(next(regular)).get_charmap())
    except (StopIteration, OSError, RuntimeError):
        return frozenset()
