"""Draws the times of CSN and its peers as bars on a logarithmic scale."""

import math
from collections.abc import Mapping

LEFT, DECADE, ROW, FIRST_DECADE, DECADES = 190, 135, 20, -2, 4


def bars(times: Mapping[str, Mapping[str, float]]) -> str:
    """An SVG picture of the seconds that each tool took for each workload."""
    shapes, top = [], 34
    for workload, tools in times.items():
        shapes.append(f'<text x="10" y="{top + 13}" font-weight="bold">{workload}</text>')
        for tool, seconds in sorted(tools.items(), key=lambda item: item[1]):
            width = DECADE * (math.log10(seconds) - FIRST_DECADE)
            colour = "#0b6bcb" if tool == "CSN" else "#a8b0ba"
            shapes += [
                f'<text x="{LEFT - 8}" y="{top + 13}" text-anchor="end">{tool}</text>',
                f'<rect x="{LEFT}" y="{top + 2}" width="{width:.1f}" height="14" fill="{colour}"/>',
                f'<text x="{LEFT + width + 6:.1f}" y="{top + 13}">{seconds:.2g} s</text>',
            ]
            top += ROW
        top += ROW // 2
    grid = [
        f'<path d="M{LEFT + DECADE * step} 32V{top}" stroke="#e2e5e9"/>'
        f'<text x="{LEFT + DECADE * step}" y="{top + 15}" text-anchor="middle" fill="#667">'
        f"{10.0 ** (FIRST_DECADE + step):g} s</text>"
        for step in range(DECADES + 1)
    ]
    size = f'width="{LEFT + DECADE * DECADES + 30}" height="{top + 26}"'
    font = 'font-family="sans-serif" font-size="13"'
    title = "Whole-process time for about 30 million deliveries (logarithmic scale)"
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>',
            f'<rect {size} fill="white"/><text x="10" y="20" font-size="14">{title}</text>',
            *grid,
            *shapes,
            "</svg>\n",
        ]
    )
