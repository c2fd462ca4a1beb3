import numpy as np
import pypdfium2
import pytest

from tbgui.exhibits.chart import (
    Arrows,
    Axis,
    Band,
    Bars,
    Chart,
    Cloud,
    HeatMap,
    Histogram,
    Line,
    Marker,
    Points,
)
from tbgui.render.pdf import pdf_bytes


@pytest.fixture(autouse=True)
def application(qapp):
    """pytest-qt's application, made before anything here makes its own."""


@pytest.fixture
def printed():
    """A report's pages, as another PDF library reads them."""
    return lambda report: list(pypdfium2.PdfDocument(pdf_bytes(report)))


@pytest.fixture
def page_texts(printed):
    return lambda report: [" ".join(page.get_textpage().get_text_range().split()) for page in printed(report)]


def gallery_charts():
    """A chart of each kind."""
    random, years = np.random.default_rng(1), np.arange(2000, 2036)
    curve, seen = 300 * np.exp(-0.03 * (years - 2000)), slice(0, 24)
    grid = np.linspace(0.1, 2, 30)
    x, y = (part.ravel() for part in np.meshgrid(np.linspace(0, 2, 12), np.linspace(0, 2, 12)))
    turn = np.linspace(0, 18, 400)
    counts, edges = np.histogram(random.normal(2, 0.4, 2000), 30)
    names = (
        "Transmission (β)",
        "Treatment of active TB in the private and the public sector (r)",
        "Births (Λ)",
    )
    charts = {
        "fit": (
            (
                Band(years, 0.7 * curve, 1.3 * curve, "95% interval"),
                Band(years, 0.9 * curve, 1.1 * curve, "50% interval", inner=True),
                Line(years, curve, "Model"),
                Points(
                    years[seen], curve[seen] * 1.04, "Data", low=0.8 * curve[seen], high=1.25 * curve[seen]
                ),
                Points(
                    [2025, 2030],
                    [95, 38],
                    "Milestones",
                    colour="good",
                    shape="diamond",
                ),
                Marker(2024, "Data end"),
                Marker(100, "Target", axis="y"),
            ),
            Axis("Year", kind="time"),
            Axis("Per 100,000", zero=True),
        ),
        "tornado": (
            (
                Bars([1.6, 2.6, 2.1], "Low value", base=2.2, overlap=True),
                Bars([2.9, 1.9, 2.3], "High value", base=2.2, overlap=True, colour=1),
            ),
            Axis("R₀"),
            Axis(categories=names),
        ),
        "bars": (
            (
                Bars([3e6, 5e6, -1e6], "First", low=[2e6, 4e6, -2e6], high=[4e6, 7e6, 1e5]),
                Bars([1e6, 2e6, 4e6], "Second", colour=1),
            ),
            Axis(categories=("Case finding", "BCG at birth for every child", "All")),
            Axis("Cost"),
        ),
        "histogram": (
            (Histogram(edges, counts, "Posterior"), Marker(1, "R₀ = 1")),
            Axis("R₀"),
            Axis("Draws"),
        ),
        "map": (
            (
                HeatMap(
                    grid,
                    grid,
                    grid[None, :] / (0.3 + grid[:, None]),
                    "R₀",
                    threshold=1,
                    threshold_label="R₀ = 1",
                ),
                Points([1.2], [0.5], "Now"),
            ),
            Axis("Transmission"),
            Axis("Treatment"),
        ),
        "plane": (
            (
                Arrows(x, y, 1 - y - 0.1 * (x - 1), x - 1),
                Line(1 + np.exp(-turn / 9) * np.cos(turn), 1 + np.exp(-turn / 9) * np.sin(turn), "Run"),
                Points([1], [1], "Unstable", hollow=True),
            ),
            Axis("Latent"),
            Axis("Active"),
        ),
        "cloud": (
            (
                Cloud(random.normal(5, 2, 5000), random.normal(0.4, 0.1, 5000), "Draws"),
                Points([5, 5.3], [0.4, 0.41], "=1+1"),
            ),
            Axis("DALYs averted"),
            Axis("Chance", kind="percent"),
        ),
        "log": (
            tuple(
                Line(years, (years > 2002) * curve**2 / 2.0**n, f"Group number {n}", colour=n)
                for n in range(12)
            ),
            Axis("Year", kind="time"),
            Axis("People", log=True),
        ),
    }
    return {name: Chart(name.title(), *parts, name=name, aspect=0.7) for name, parts in charts.items()}


@pytest.fixture(scope="session")
def gallery():
    return gallery_charts()
