from dataclasses import fields

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clearway.engine.core import words
from clearway.engine.core.notes import Note, Severity, alarm
from clearway.engine.core.summary import _GROUPS, FIGURES, Summary, _stored_name


def test_each_stored_figure_has_one_place_in_the_summary():
    names = [_stored_name(group, item.name) for group, kind in _GROUPS.items() for item in fields(kind)]
    assert sorted(names) == sorted(FIGURES)
    assert max(map(len, FIGURES)) <= 10


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.dictionaries(st.sampled_from(FIGURES), st.sampled_from([0.0, 1.0])))
def test_a_stored_row_survives_reading_and_writing(figures):
    row = {"format": 1, "method": "best", **dict.fromkeys(FIGURES), **figures, "my own": "kept"}
    assert Summary.of_row(row).row() == row


def test_a_note_keeps_its_label_and_severity():
    note = alarm("Caught", "3 vehicles: most from Bay Street.")
    assert Note.of_row(note.row()) == note


def test_severity_never_comes_from_the_words():
    assert not Note.of_row(Note("Roads", "LATE Street is CAUGHT Lane.").row()).is_alarm
    assert Note.of_row({"kind": "answer", "text": "9 are LATE."}).severity is Severity.UNKNOWN


@pytest.mark.parametrize(
    ("count", "said"),
    [(0.2, "1 vehicle is"), (1.4, "1 vehicle is"), (1.6, "2 vehicles are"), (1200, "1,200 vehicles are")],
)
def test_plurals(count, said):
    assert f"{words.vehicles(count)} {words.agreeing(count, 'is', 'are')}" == said
