"""Tables as people save them."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clearway.engine.core.errors import InputError
from clearway.engine.core.progress import Progress
from clearway.engine.files.features import numbers, read_features
from clearway.engine.files.numerals import read_numbers
from clearway.engine.files.sheets import read_sheet

quick = settings(max_examples=60, derandomize=True, deadline=None, database=None)
ROWS = [["Name", "Latitude", "Longitude", "People"], ["Café", 36.1452, -80.9991, 1001], ["Two, Oaks", 36.15, -81.0, 12]]
STYLES = {
    "plain": ("", "."),
    "english": (",", "."),
    "german": (".", ","),
    "french": ("\u202f", ","),
    "swiss": ("'", "."),
}


def written(number, style, digits):
    group, mark = STYLES[style]
    return f"{number:,.{digits}f}".translate({ord(","): group, ord("."): mark})


@quick
@given(st.lists(st.floats(-1e7, 1e7), min_size=1, max_size=6), st.sampled_from(list(STYLES)), st.integers(0, 5))
def test_a_column_is_read_right_or_called_ambiguous(values, style, digits):
    found, ambiguous = read_numbers(pd.Series([written(value, style, digits) for value in values]))
    assert ambiguous.any() or found == pytest.approx(np.round(values, digits), abs=10.0**-digits)
    assert digits in (0, 3) or not ambiguous.any()


@quick
@given(st.lists(st.text(max_size=8), min_size=1, max_size=4))
def test_any_text_gives_a_finite_number_or_none(cells):
    assert not np.isinf(read_numbers(pd.Series(cells, dtype=object)).values).any()


@pytest.mark.parametrize(
    ("cells", "decimal", "counts", "expected"),
    [
        (["1,001", "12"], ".", True, [1001, 12]),
        (["1.001", "12"], ",", True, [1001, 12]),
        (["1.001", "12"], ".", True, None),
        (["1,001", "12"], ",", True, None),
        (["1.001", "2.5"], "", True, [1.001, 2.5]),
        (["1,001", "2,5"], ".", False, [1.001, 2.5]),
        (["1,001"], "", False, None),
        (["1,00,001", "\u22123"], "", False, [100_001, -3]),
    ],
)
def test_what_settles_a_mark_before_three_digits(cells, decimal, counts, expected):
    found, ambiguous = read_numbers(pd.Series(cells), decimal, counts=counts)
    assert (None if ambiguous.any() else found.tolist()) == expected


def people(path):
    frame = read_features(path, ("point",))
    return (
        frame.name.tolist(),
        frame.get_coordinates().to_numpy().tolist(),
        numbers(frame, "PEOPLE", path, counts=True).tolist(),
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize(
    ("separator", "style"), [(",", "english"), (";", "german"), ("\t", "plain"), (";", "plain"), (",", "german")]
)
def test_a_resaved_table_gives_the_same_people(tmp_path, encoding, separator, style):
    def cell(value):
        return f'"{value if isinstance(value, str) else written(value, style, 4 * isinstance(value, float))}"'

    lines = ["People by place", "", *(separator.join(map(cell, row)) for row in ROWS), separator * 3, ""]
    (tmp_path / "people.csv").write_bytes("\r\n".join(lines).encode(encoding))
    with (progress := Progress()).listening():
        assert people(tmp_path / "people.csv") == (
            ["Café", "Two, Oaks"],
            [[-80.9991, 36.1452], [-81, 36.15]],
            [1001, 12],
        )
    assert any("Café" in text for text in progress.warnings) == (encoding == "cp1252")


def test_a_workbook_with_notes_and_a_title(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    tab = book.create_sheet("Data")
    for row in [["People by place"], [], *ROWS[:2], ["Two, Oaks", 36.155, -81, 12]]:
        tab.append(row)
    book.save(tmp_path / "people.xlsx")
    assert people(tmp_path / "people.xlsx")[1:] == ([[-80.9991, 36.1452], [-81, 36.155]], [1001, 12])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,x,y,people\na,997713.8,178429.5,3", "coordinate system.*--crs"),
        ("name,lat,lon,people\na,-120.5,36.1,3", "line 2: lat is '-120.5'.*swapped"),
        ("name,lat,lon,people\n\na,36.1,-81,3\nTotal,,,3", "line 4: lon is empty"),
        ("name,lat,lon,people\na,36.1,-81,some", "'some' in row 2"),
        ("name;lat;lon;people\na;36.1;-81.2;1.250", "thousands or a decimal"),
        ("name,people\na,3", "no columns named latitude and longitude"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(tmp_path, text, message):
    (tmp_path / "people.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        people(tmp_path / "people.csv")


@quick
@given(st.binary(max_size=60))
def test_any_bytes_give_a_table_or_a_message(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_bytes(b"a,b\n" + data)
    try:
        assert list(read_sheet(path, ["a", "b"]).cells) == ["a", "b"]
    except InputError as error:
        assert "any.csv" in str(error)
