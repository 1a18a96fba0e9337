"""Draws CSN's results against a peer's. Where they agree, a point lies on the diagonal."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

SIDE, GAP, LEFT, TOP, COLUMNS = 190, 72, 58, 62, 3
COLOURS = ["#0b6bcb", "#d9730d", "#14866d", "#9b3fb5", "#c92a3a"]


@dataclass(frozen=True)
class Point:
    scenario: str
    args: str
    metric: str
    peer: float
    csn: float


def panel(points: Sequence[Point], title: str, colours: Mapping[str, str]) -> str:
    """Values that span more than a factor of ten above 1 get logarithmic axes."""
    values = [value for point in points for value in (point.peer, point.csn)]
    is_logarithmic = min(values) >= 1 and max(values) > 10 * min(values)
    if is_logarithmic:
        ticks = [10.0**power for power in range(math.ceil(math.log10(max(values))) + 1)]
    else:
        ticks = [math.ceil(max(values)) * half / 2 for half in range(3)]

    def place(value: float) -> float:
        return SIDE * (math.log(value, ticks[-1]) if is_logarithmic else value / ticks[-1])

    shapes = [
        f'<text y="-9" font-weight="bold">{title}</text>',
        f'<path d="M0 0V{SIDE}H{SIDE}V0ZM0 {SIDE}L{SIDE} 0" fill="none" stroke="#c5cad1"/>',
        f'<text x="{SIDE / 2}" y="{SIDE + 31}" text-anchor="middle">ns-3</text>',
        f'<text transform="translate(-38 {SIDE / 2}) rotate(-90)" text-anchor="middle">CSN</text>',
    ]
    for tick in ticks:
        at, label = place(tick), f'fill="#667">{tick:g}</text>'
        shapes.append(f'<text x="{at:.1f}" y="{SIDE + 15}" text-anchor="middle" {label}')
        shapes.append(f'<text x="-5" y="{SIDE - at + 4:.1f}" text-anchor="end" {label}')
    shapes += [
        f'<circle cx="{place(point.peer):.1f}" cy="{SIDE - place(point.csn):.1f}" r="3.5" '
        f'fill="{colours[point.scenario]}" fill-opacity="0.8"/>'
        for point in points
    ]
    return "\n".join(shapes)


def panels(points: Sequence[Point], titles: Mapping[str, str]) -> str:
    """An SVG picture with a panel for each metric that has a title."""
    colours = dict(zip(dict.fromkeys(point.scenario for point in points), COLOURS, strict=True))
    shapes = [
        f'<circle cx="{LEFT + 4 + 90 * index}" cy="18" r="4" fill="{colour}"/>'
        f'<text x="{LEFT + 14 + 90 * index}" y="22">{scenario}</text>'
        for index, (scenario, colour) in enumerate(colours.items())
    ]
    for index, (metric, title) in enumerate(titles.items()):
        row, column = divmod(index, COLUMNS)
        corner = f"{LEFT + column * (SIDE + GAP)} {TOP + row * (SIDE + GAP)}"
        drawn = panel([point for point in points if point.metric == metric], title, colours)
        shapes.append(f'<g transform="translate({corner})">\n{drawn}\n</g>')
    rows = math.ceil(len(titles) / COLUMNS)
    size = f'width="{LEFT + COLUMNS * (SIDE + GAP) - 30}" height="{TOP + rows * (SIDE + GAP) - 28}"'
    font = 'font-family="sans-serif" font-size="12"'
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font}><rect {size} fill="white"/>'
    return "\n".join([opening, *shapes, "</svg>\n"])
