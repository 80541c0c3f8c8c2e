from dataclasses import dataclass

import pytest

from omicsviewer.gui.forms.form import ParameterForm
from omicsviewer.methods.deconvolution.parameters import CamParameters
from omicsviewer.methods.normalization.parameters import NormalizeParameters
from omicsviewer.model.parameters import Parameters, parameter
from tests.gui.driving import click, drag_slider, press, show, type_into


@dataclass(frozen=True)
class Knobs(Parameters):
    width: float | None = parameter(None, "Width", "How wide.", unit="s", low=0.1, high=1000, log=True)
    count: int = parameter(3, "Count", "How many.", low=1, high=11)
    shape: str = parameter("line", "Shape", "Which.", choices=("line", "block"))
    tidy: bool = parameter(False, "Tidy", "Whether.", advanced=True)


@pytest.fixture
def form(qtbot):
    form = show(qtbot, ParameterForm(Knobs), (240, 220))
    form.moves, form.commits = [], []
    form.moving.connect(form.moves.append)
    form.committed.connect(form.commits.append)
    return form


def test_a_drag_moves_many_times_and_commits_once(form):
    drag_slider(form.fields["width"].slider, 0.75)
    assert len(form.moves) >= 3
    assert form.commits == [form.value()]
    assert form.value().width == pytest.approx(100, rel=0.15)  # three of four decades


def test_a_redraw_during_a_drag_does_not_undo_it(form):
    form.moving.connect(lambda _: form.set_value(Knobs()))
    drag_slider(form.fields["count"].slider, 1)
    assert form.commits == [Knobs(count=11)]


def test_auto_shows_what_the_data_gave_and_hands_it_over(form):
    field = form.fields["width"]
    form.set_used({"width": 4.2371})
    assert (field.entry.text(), field.entry.placeholderText()) == ("", "4.24 s")
    click(field.auto)
    click(field.auto)
    assert [knobs.width for knobs in form.commits] == [4.24, None]


@pytest.mark.parametrize(("typed", "width"), [("2.5", 2.5), ("2,5 s", 2.5), ("1e2s", 100), ("auto", None)])
def test_typed_values(form, typed, width):
    form.set_value(Knobs(width=7))
    type_into(form.fields["width"].entry, typed)
    assert form.commits == [Knobs(width=width)]


@pytest.mark.parametrize(("typed", "words"), [("12", "from 1 to 11"), ("2.5", "whole"), ("nan", "a number")])
def test_a_bad_value_is_explained_and_changes_nothing(form, typed, words):
    type_into(form.fields["count"].entry, typed)
    assert words in form.problem.text()
    assert (form.commits, form.fields["count"].entry.text()) == ([], "3")


def test_choices_and_advanced_switches(form):
    form.fields["shape"].box.setFocus()
    press(form, "Down")
    assert not form.fields["tidy"].isVisible()
    click(form.more)
    form.fields["tidy"].box.setFocus()
    press(form, "Space")
    assert form.commits[-1] == Knobs(shape="block", tidy=True)


def test_choices_read_as_words_and_a_filter_at_zero_as_off(qtbot):
    form = show(qtbot, ParameterForm(NormalizeParameters))
    kernel, rsd = form.fields["kernel"].box, form.fields["max_qc_rsd"].entry
    kernel.setFocus()
    press(form, "End")
    assert (kernel.currentText(), form.value().kernel) == ("Matérn 5/2", "matern-5/2")
    for typed, shown, value in (("30", "30 %", 30), ("Off", "off", 0)):
        type_into(rsd, typed)
        assert (rsd.text(), form.value().max_qc_rsd) == (shown, value)


def test_a_share_is_typed_in_per_cent(qtbot):
    form = show(qtbot, ParameterForm(CamParameters))
    type_into(entry := form.fields["drop_low"].entry, "30")
    assert (entry.text(), form.value().drop_low) == ("30 %", 0.3)
