"""An SVG chart of time against width, with one panel for each workload."""

import math
from collections.abc import Mapping, Sequence
from html import escape

# Okabe and Ito's colours, which also differ without colour vision.
COLOURS = ("#0072b2", "#56b4e9", "#009e73", "#999999", "#d55e00", "#e69f00", "#cc79a7", "#000000")
COLUMNS, PANEL_WIDTH, PANEL_HEIGHT = 4, 290, 250
LEFT, TOP, PLOT_WIDTH, PLOT_HEIGHT = 62, 30, 210, 170
# Ratios past this one stand in a band of their own at the top.
WIDEST, BAND = 100, 24

# By domain: its milliseconds and its width relative to the first domain's.
Points = Mapping[str, tuple[float, float]]


def text(x: float, y: float, content: str, anchor: str = "middle", more: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {more}>{escape(content)}</text>'


def grid_line(x1: float, y1: float, x2: float, y2: float) -> str:
    return f'<path d="M{x1:.1f} {y1:.1f}L{x2:.1f} {y2:.1f}" stroke="#e2e2e2"/>'


def marker(x: float, y: float, index: int) -> str:
    """Outlines of different shapes, so that marks on one spot all show."""
    corners, radius = (3, 4, 4, 12)[index % 4], 7.5 - index % 4 / 2
    turn = math.pi / 4 if index % 4 == 2 else math.pi * (index // 4)
    angles = (turn + 2 * math.pi * corner / corners for corner in range(corners))
    outline = " ".join(f"{x + radius * math.sin(a):.1f},{y - radius * math.cos(a):.1f}" for a in angles)
    colour = COLOURS[index % len(COLOURS)]
    return f'<polygon points="{outline}" fill="{colour}" fill-opacity="0.25" stroke="{colour}" stroke-width="1.8"/>'


def panel(title: str, points: Points, domains: Sequence[str]) -> list[str]:
    times = [math.log10(max(time, 1e-3)) for time, _ in points.values()] or [0]
    first, last = math.floor(min(times) - 0.1), math.ceil(max(times) + 0.1)
    ratios = [ratio for _, ratio in points.values() if 0 < ratio <= WIDEST]
    low, high = min([1, *ratios]) / 1.25, max([1, *ratios]) * 1.25

    def x_of(time: float) -> float:
        return LEFT + PLOT_WIDTH * (math.log10(max(time, 1e-3)) - first) / (last - first)

    def y_of(ratio: float) -> float:
        if ratio > WIDEST:
            return TOP + BAND / 2
        return TOP + PLOT_HEIGHT - (PLOT_HEIGHT - BAND) * math.log(max(ratio, low) / low) / math.log(high / low)

    parts = [text(LEFT + PLOT_WIDTH / 2, TOP - 9, title, more='font-weight="bold" font-size="13"')]
    parts.append(f'<rect x="{LEFT}" y="{TOP}" width="{PLOT_WIDTH}" height="{BAND}" fill="#f3f3f3"/>')
    for power in range(first, last + 1, 1 + (last - first) // 6):
        x = x_of(10**power)
        parts += [grid_line(x, TOP, x, TOP + PLOT_HEIGHT), text(x, TOP + PLOT_HEIGHT + 15, f"{10**power:g}")]
    ticks = (0.8, 0.9, 1, 1.1, 1.2, 1.5, 2) if high / low < 3 else (0.01, 0.03, 0.1, 0.3, 0.5, 1, 2, 4, 10, 30, 100)
    for tick in (tick for tick in ticks if low <= tick <= high):
        y = y_of(tick)
        parts += [grid_line(LEFT, y, LEFT + PLOT_WIDTH, y), text(LEFT - 5, y + 4, f"{tick:g}", "end")]
    middle = TOP + PLOT_HEIGHT / 2
    parts += [
        text(LEFT - 5, y_of(math.inf) + 4, f"> {WIDEST}", "end"),
        f'<rect x="{LEFT}" y="{TOP}" width="{PLOT_WIDTH}" height="{PLOT_HEIGHT}" fill="none" stroke="#777"/>',
        text(LEFT + PLOT_WIDTH / 2, TOP + PLOT_HEIGHT + 32, "time (ms)"),
        text(22, middle, "relative width", more=f'transform="rotate(-90 22 {middle})"'),
    ]
    return parts + [marker(x_of(time), y_of(ratio), domains.index(name)) for name, (time, ratio) in points.items()]


def legend(domains: Sequence[str]) -> list[str]:
    parts = []
    for index, name in enumerate(domains):
        parts += [marker(LEFT, TOP + 20 * index, index), text(LEFT + 16, TOP + 20 * index + 4, name, "start")]
    notes = ("Lower and further left is better.", "A domain with no result has no mark.")
    return parts + [
        text(LEFT - 8, TOP + 20 * len(domains) + 12 + 16 * i, note, "start") for i, note in enumerate(notes)
    ]


def chart(workloads: Mapping[str, Points], domains: Sequence[str]) -> str:
    cells = [panel(title, points, domains) for title, points in workloads.items()] + [legend(domains)]
    width, height = PANEL_WIDTH * min(COLUMNS, len(cells)), PANEL_HEIGHT * math.ceil(len(cells) / COLUMNS)
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}"'
        ' font-family="sans-serif" font-size="11" fill="#222">',
        "<title>Time against width, by workload and domain</title>",
        f'<rect width="{width}" height="{height}" fill="white"/>',
    ]
    for index, cell in enumerate(cells):
        row, column = divmod(index, COLUMNS)
        lines += [f'<g transform="translate({column * PANEL_WIDTH} {row * PANEL_HEIGHT})">', *cell, "</g>"]
    return "\n".join([*lines, "</svg>\n"])
