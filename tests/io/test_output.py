import csv
import dataclasses
import math

import numpy as np
import pytest
from astropy.io import fits
from astropy.table import Table

from tps_chi2.core.ephemeris import Ephemeris
from tps_chi2.core.results import ChiSquare, Secondary, Statistics, Transits, Vetted
from tps_chi2.io import output
from tps_chi2.io.columns.base import Column, Signal, row_of
from tps_chi2.io.columns.tces import TCE_COLUMNS, list_columns
from tps_chi2.io.output import as_plain_text, write_csv, write_fits

COLUMNS = [
    Column("name", "text", "", "A name"),
    Column("period", "float", "d", "A period"),
    Column("count", "int", "", "A count"),
    Column("passed", "bool", "", "A verdict"),
    Column("Depth (ppm)", "float", "ppm", "A long description " * 6),
]
ROWS = [['π Men, "c"\nline two', 0.1 + 0.2, 3, True, -1e-300], [None, None, None, False, 5.0]]


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", "  =1", "-inf"])
def test_a_formula_becomes_text(text):
    assert as_plain_text(text).startswith("'")


def test_so_does_one_after_another_separator():
    assert as_plain_text("note;=1+1") == "note;'=1+1"


@pytest.mark.parametrize("text", ["-1.5", "+3", "-2e-05", "-.5", "--", "a-b", "x = 1", "cool; -5 K", ""])
def test_numbers_and_ordinary_text_are_untouched(text):
    assert as_plain_text(text) == text


def test_csv_keeps_every_digit_and_character(tmp_path):
    assert write_csv(tmp_path / "t.csv", [*COLUMNS, Column("=x", "text", "", "")], [[*ROWS[0], "a\rb"]]) == 1
    with (tmp_path / "t.csv").open(encoding="utf-8", newline="") as file:
        header, row = csv.reader(file)
    assert header[-1] == "'=x"
    assert row == [ROWS[0][0], "0.30000000000000004", "3", "true", "-1e-300", "a\nb"]


@pytest.mark.parametrize(
    ("cell", "written"), [("-2+3", "'-2+3"), ("a;@b", "a;'@b"), ("\tx", "'\tx"), ("2\r", "2\n"), (None, "")]
)
@pytest.mark.parametrize("neighbour", ["-1.5", "plain"])
def test_one_odd_cell_among_ordinary_ones_is_seen(tmp_path, cell, written, neighbour):
    write_csv(tmp_path / "t.csv", COLUMNS[:2], [[neighbour, 0.0], [cell, -0.0]])
    with (tmp_path / "t.csv").open(encoding="utf-8", newline="") as file:
        assert list(csv.reader(file))[1:] == [[neighbour, "0.0"], [written, "-0.0"]]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("repeats", [0, 1, 50])
def test_astropy_reads_our_fits(tmp_path, monkeypatch, repeats):
    monkeypatch.setattr(output, "CHUNK_ROWS", 7)
    write_fits(tmp_path / "t.fits", COLUMNS, lambda: ROWS * repeats, "tces")
    with fits.open(tmp_path / "t.fits") as file:
        file.verify("exception")
    table = Table.read(tmp_path / "t.fits", hdu="TCES")
    assert table["period"].unit == "d"
    assert table["Depth_ppm"].unit.to("") == pytest.approx(1e-6)
    assert table["period"].tolist() == [0.1 + 0.2, None] * repeats
    assert table["count"].tolist() == [3, None] * repeats
    assert table["passed"].tolist() == [True, False] * repeats
    assert table["name"].tolist()[::2] == ['\\u03c0 Men, "c"\\nline two'] * repeats


def test_every_statistic_has_a_column():
    numbers = iter(range(1001, 2000))
    transits = Transits(*[np.zeros(4)] * len(dataclasses.fields(Transits)))
    makers = {
        Transits: lambda: transits,
        ChiSquare: lambda: ChiSquare(next(numbers), next(numbers), next(numbers)),
        Secondary: lambda: Secondary(next(numbers), next(numbers), next(numbers)),
        np.ndarray: lambda: np.ones(4),
    }
    fields = dataclasses.fields(Statistics)
    statistics = Statistics(*(makers.get(field.type, lambda: next(numbers))() for field in fields))
    vetted = Vetted(Ephemeris(3, 1, 2), statistics, flags=("secondary",))
    row = row_of(TCE_COLUMNS, Signal("1", "Kepler", 2454833.0, 1, vetted))
    assert set(range(1001, next(numbers))) <= set(row.values())
    assert (row["tce_num_transits"], row["flag_secondary"], row["flag_odd_even"]) == (4, True, False)


@pytest.mark.parametrize(
    ("mission", "offset", "expected"),
    [
        ("Kepler", 2454833.0, [2454933.25, 100.25, None, None]),
        ("K2", 2454900.0, [2455000.25, 167.25, None, None]),
        ("TESS", 2457000.0, [2457100.25, None, 100.25, None]),
        ("unknown", 2457000.0, [2457100.25, None, None, None]),
        ("TESS", math.nan, [None, None, None, 100.25]),
    ],
)
def test_the_epoch_is_given_only_on_clocks_that_apply(mission, offset, expected):
    row = row_of(TCE_COLUMNS, Signal("1", mission, offset, 1, Vetted(Ephemeris(3, 100.25, 2))))
    assert [row[f"tce_time0{ending}"] for ending in ("", "bk", "bt", "_native")] == expected


def test_a_lists_columns_are_prefixed_only_where_they_clash():
    given = ["kepid", "TCE_period", "passed", "list_passed", "note", "note"]
    names = [column.name for column in list_columns(given)]
    assert names == ["kepid", "list_TCE_period", "list_list_passed", "list_passed", "note", "list_note"]


@pytest.mark.parametrize("description", ["Short", "Too long for one card. " * 5])
def test_continued_cards_are_announced(tmp_path, description):
    write_fits(tmp_path / "table.fits", [Column("x", "int", "", description)], list, "tces")
    header = fits.getheader(tmp_path / "table.fits", 1)
    assert header["TCOMM1"] == description.strip()
    assert ("LONGSTRN" in header) == (len(description) > 80)


def test_astropy_reads_back_any_description(tmp_path):
    texts = ["x" * lead + "it's 'quoted' & so / on" * 4 for lead in range(70)] + [
        "y" * n for n in range(65, 71)
    ]
    columns = [Column(f"c{number}", "int", "", text) for number, text in enumerate(texts)]
    write_fits(tmp_path / "table.fits", columns, list, "tces")
    with fits.open(tmp_path / "table.fits") as file:
        file.verify("exception")
        assert list(file[1].header["TCOMM*"].values()) == texts
