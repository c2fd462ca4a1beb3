import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pypdfium2
import pypdfium2.raw as pdfium
import pytest

from tbgui import __version__
from tbgui.exhibits.document import (
    Bullets,
    Callout,
    ChartGrid,
    Equations,
    Headline,
    Headlines,
    Paragraph,
    Report,
    Section,
)
from tbgui.exhibits.run_report import run_report
from tbgui.exhibits.structure import flow_diagram
from tbgui.exhibits.table import COUNT, Column, Table
from tbgui.model.library import builtin
from tbgui.problems import Problem
from tbgui.project.project import Project
from tbgui.render.images import png_bytes, svg_bytes
from tbgui.render.pdf import pdf_bytes
from tbgui.simulation.run import simulate


def numbers(rows, columns):
    heads = tuple(Column(f"Head{index}", format=COUNT) for index in range(columns))
    return Table("Numbers", heads, 1e6 + np.arange(rows * columns).reshape(rows, columns))


def images_on(page):
    return len(list(page.get_objects([pdfium.FPDF_PAGEOBJ_IMAGE])))


def assert_within_margins(pages):
    for page in pages:
        text, (width, height) = page.get_textpage(), page.get_size()
        left, bottom, right, top = np.array([text.get_rect(index) for index in range(text.count_rects())]).T
        assert left.min() > 45 and right.max() < width - 45 and bottom.min() > 20 and top.max() < height - 18
        assert not np.any((bottom < 48) & (top > 40)), "text runs into the footer"


@pytest.mark.parametrize(("paper", "size"), [("A4", (595, 842)), ("Letter", (612, 792))])
def test_a_runs_report_is_searchable_numbered_marked_and_vector(printed, page_texts, paper, size):
    project = Project(builtin("ethiopia"))
    report = run_report(project, simulate(project.model), paper)
    pages, texts = printed(report), page_texts(report)
    assert pages[0].get_size() == pytest.approx(size, abs=1)
    for number, text in enumerate(texts, 1):
        assert f"Page {number} of {len(texts)}" in text and "Illustrative values" in text
    for words in ("New cases in year 49", "Compartments", "Replace them before"):
        assert words in texts[0]
    for words in ("Notified cases", "β 1.646e-7", "Acharya", __version__, "tbgui run ethiopia"):
        assert words in " ".join(texts)
    assert sum(map(images_on, pages)) == 0
    assert_within_margins(pages)


def test_a_long_table_repeats_its_headings_and_loses_no_row(page_texts):
    texts = page_texts(Report("T", (numbers(150, 2),)))
    assert len(texts) > 2 and all(text.count("Head0 Head1") == 1 for text in texts)
    assert re.findall(r"1,000,(\d+)", " ".join(texts)) == [f"{n:03}" for n in range(300)]


def test_a_wide_table_is_set_in_parts_that_each_have_the_first_column(printed, page_texts):
    report = Report("T", (numbers(1, 40),))
    (text,) = page_texts(report)
    assert all(f"1,000,{n:03}" in text for n in range(40))
    assert text.count("1,000,000") == text.count("Head0 ") > 2
    assert_within_margins(printed(report))


def test_a_table_too_long_to_print_says_what_is_left_out(page_texts, monkeypatch):
    monkeypatch.setattr("tbgui.render.printed_table.MOST_CELLS", 60)
    assert "first 30 of 100,000 rows" in page_texts(Report("T", (numbers(100_000, 2),)))[-1]


def test_no_heading_is_left_at_the_foot_of_a_page(page_texts):
    section = Section("Outer", (Section("Inner", (numbers(9, 2),)),))
    places = set()
    for count in range(36, 52, 2):
        texts = page_texts(Report("T", (Paragraph("line\n" * count), section)))
        (place,) = (index for index, text in enumerate(texts) if "Outer" in text)
        assert "Outer Inner Numbers Head0 Head1 1,000,000" in texts[place]
        places.add(place)
    assert places == {0, 1}


def test_overlong_text_of_every_kind_stays_on_the_page_and_whole(printed, page_texts):
    long, unbroken = "word " * 1500 + "END", "x" * 400
    table = Table(unbroken, (Column(unbroken), Column("b")), [(long, unbroken)])
    cards = Headlines((Headline(unbroken, "1" * 60, long),) * 7)
    report = Report(
        long, (cards, Callout((long,)), Bullets((long, unbroken)), table), mark=long, subtitle=long
    )
    assert " ".join(page_texts(report)).count("END") == 3
    assert_within_margins(printed(report))


def test_a_section_shrinks_to_its_one_page_and_breaks_make_no_blank_ones(page_texts, gallery):
    crowded = Section("", (ChartGrid(tuple(gallery.values())), Paragraph("Last")), one_page=True)
    after = Section("Next", (Paragraph("a"),), new_page=True)
    first, second = page_texts(
        Report("T", (crowded, Section("", (), new_page=True), after, Section("", (), new_page=True)))
    )
    assert "Last" in first and "Next" in second


def test_users_text_signs_diagrams_and_equations_can_be_searched(page_texts):
    words = "<b>x</b> &amp; =1+1 official fit R₀ ≤ √β → ∞"
    blocks = (
        Paragraph(words),
        flow_diagram(builtin("ethiopia")),
        Equations((r"a = \beta",), text=("a = β",)),
    )
    text = " ".join(page_texts(Report("T", blocks)))
    assert words in text and "Low-risk latent infection" in text and "a = β" in text


def test_a_logo_may_be_png_or_svg_and_anything_else_is_refused(printed, gallery):
    for logo in (png_bytes(gallery["bars"]), svg_bytes(gallery["bars"])):
        assert images_on(printed(Report("T", (), logo=logo))[0]) == 1
    with pytest.raises(Problem, match="PNG, JPEG or SVG"):
        pdf_bytes(Report("T", (), logo=b"not a picture"))


def test_a_worker_thread_writes_the_same_pages(page_texts, gallery):
    report = Report("T", (gallery["fit"], Equations(("a = b",))))
    with ThreadPoolExecutor(1) as worker:
        assert worker.submit(page_texts, report).result() == page_texts(report)


@pytest.mark.slow
def test_a_pdf_needs_no_screen_and_no_application():
    script = (
        "import sys; from tbgui.exhibits.document import Report; from tbgui.render.pdf import pdf_bytes;"
        "sys.stdout.buffer.write(pdf_bytes(Report('Alone', ())))"
    )
    bare = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")}
    done = subprocess.run([sys.executable, "-c", script], env=bare, capture_output=True, check=True)
    assert "Alone" in pypdfium2.PdfDocument(done.stdout)[0].get_textpage().get_text_range()
