"""A technology has the same colour in every chart of every report."""

import colorsys
import zlib
from collections.abc import Iterable

INK, GREY, BLUE, RED, GREEN, AMBER = "#1c2733", "#9aa5b1", "#1f66b3", "#c8322b", "#3c9a6e", "#e39a1c"
SERIES = (BLUE, AMBER, GREEN, "#8a5cb8", RED, "#2fa7bd", "#8c6239", "#d873a8", "#66717e", "#9aa832")

_TECHNOLOGIES = {
    # In stacking order, steady sources first. The longest of these words in a name gives its colour.
    ("nuc", "nuclear"): "#8a5cb8",
    ("geo", "geothermal"): "#b5533c",
    ("coal", "lignite"): "#4a4440",
    ("brown coal",): "#7b5b3f",
    ("bio", "biomass", "wood"): "#6b9a3a",
    ("landfill", "landfill_ng"): "#a3ad62",
    ("msw", "waste"): "#7d7548",
    ("ngcc_ccs",): "#c7a183",
    ("ngct_ccs",): "#e3cbb3",
    ("ngcc", "ccgt"): "#d9772e",
    ("gas",): "#e08e4b",
    ("ngct", "ocgt", "peaker"): "#f2ad73",
    ("thermal",): "#96705b",
    ("oil", "diesel"): "#7a2e3a",
    ("other",): "#a9a9a9",
    ("hydro",): "#24589c",
    ("reservoir", "run of river"): "#3a6fb0",
    ("windoff", "offshore"): "#3f8fc9",
    ("wind", "windon"): "#86c3ea",
    ("solar", "pv", "solarpv"): "#f5cd3d",
    ("hydrogen", "h2"): "#52c7b8",
    ("phs", "hps", "pumped"): "#1b8f8a",
    ("ironair", "iron", "ldes", "caes"): "#9c3f7c",
    ("bes", "bess"): "#c4629b",
    ("battery",): "#de7fb4",
    ("line",): "#66717e",
}


def _family(technology: str) -> int:
    name = technology.casefold()
    found = ((len(word), rank) for rank, words in enumerate(_TECHNOLOGIES) for word in words if word in name)
    return max(found, default=(0, -1))[1]


def colour_of(technology: str) -> str:
    """A known type's own colour, a shade of it for a variant, and otherwise one derived from the name."""
    name, family = technology.casefold(), _family(technology)
    draw = zlib.crc32(name.encode("utf-8", "replace")) / 2**32
    if family < 0:
        return from_hls(draw, 0.42 + 0.2 * (draw * 97 % 1), 0.45)
    words, colour = list(_TECHNOLOGIES.items())[family]
    if name in words:
        return colour
    hue, lightness, saturation = colorsys.rgb_to_hls(*(byte / 255 for byte in bytes.fromhex(colour[1:])))
    return from_hls(hue, min(0.85, max(0.2, lightness + 0.36 * (draw - 0.6))), saturation)


def from_hls(hue: float, lightness: float, saturation: float) -> str:
    return "#" + bytes(round(255 * part) for part in colorsys.hls_to_rgb(hue, lightness, saturation)).hex()


def in_stack_order(technologies: Iterable[str]) -> list[str]:
    return sorted(set(technologies), key=lambda name: (_family(name), name))
