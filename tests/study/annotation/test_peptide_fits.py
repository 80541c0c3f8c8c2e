import shutil
from dataclasses import replace

import numpy as np
import pytest

from omicsviewer.methods.peptides.parameters import PeptideParameters
from omicsviewer.methods.simulation.peptide_runs import example_peptide_run
from omicsviewer.model.errors import Cancelled, InputError
from omicsviewer.model.feature import Verdict
from omicsviewer.model.molecule import PROTON
from omicsviewer.model.progress import Progress
from omicsviewer.report.page import write_report
from omicsviewer.study import relink, run_cache
from omicsviewer.study.annotation import decisions, fits, peptide_views, records
from omicsviewer.study.annotation.annotating import annotate, fit_scans, keep_scans
from omicsviewer.study.annotation.fits import State
from omicsviewer.study.annotation.molecules import rows
from omicsviewer.study.storage.store import digest_of
from omicsviewer.study.study import Study

KIND, RUN, OTHER = "peptides", "peptides_1", "peptides_2"


class Heard(Progress):
    def __init__(self):
        super().__init__()
        self.fitted = []

    def on_partial(self, result):
        self.fitted.append(result)


def strongest(study, count=1):
    return sorted((row for row in rows(study, KIND, RUN) if row.counts), key=lambda r: -r.molecule.abundance)[
        :count
    ]


def by_id(study):
    return {row.id: row for row in rows(study, KIND, RUN)}


def refit(study, **changes):
    study.set_settings(records.PEPTIDE_PARAMETERS, PeptideParameters(**changes))
    assert annotate(study, KIND, [RUN], Progress()) == []


def test_the_example_gives_its_planted_peptides(peptide_study):
    found = np.array([row.molecule.mass for row in rows(peptide_study, KIND, RUN) if row.counts])
    planted = [molecule.mass for molecule in example_peptide_run()[1]]
    assert sum(np.abs(found - mass).min() < 0.02 for mass in planted) >= 0.9 * len(planted)
    assert len(found) <= 1.1 * len(planted)


def test_only_what_changed_is_fitted_and_undo_needs_no_fit(peptide_study):
    study, heard = peptide_study, Heard()
    before = digest_of(rows(study, KIND, RUN))
    study.run_path(RUN).touch()
    study.set_settings(records.THRESHOLD, records.Threshold(0.02))
    assert (annotate(study, KIND, None, heard), heard.fitted) == ([], [])
    assert all(row.counts for row in rows(study, KIND, RUN))
    study.undo()
    study.set_settings(records.PEPTIDE_PARAMETERS, PeptideParameters(max_mass=1200))
    assert fits.state(study, KIND, RUN) is State.STALE and "earlier results" in fits.warnings(study, KIND)[-1]
    assert digest_of(rows(study, KIND, RUN)) == before
    annotate(study, KIND, [RUN], heard)
    assert heard.fitted == [RUN] and max(row.molecule.mass for row in rows(study, KIND, RUN)) <= 1200
    study.undo()
    assert fits.state(study, KIND, RUN) is State.CURRENT and digest_of(rows(study, KIND, RUN)) == before


def test_a_changed_file_is_fitted_again_and_a_bad_one_does_not_stop_the_others(peptide_study):
    study, heard = peptide_study, Heard()
    wanted = digest_of(fits.shown(study, KIND, OTHER).molecules)
    shutil.copy(study.run_path(OTHER), study.run_path(RUN))
    study.run_path(OTHER).write_bytes(study.run_path(OTHER).read_bytes()[:20_000])
    (message,) = annotate(study, KIND, None, heard)
    assert "peptides_2.mzML" in message and heard.fitted == [RUN]
    assert digest_of(fits.shown(study, KIND, RUN).molecules) == wanted


@pytest.mark.parametrize("runs", [[RUN], None])
def test_cancel_leaves_the_earlier_fit(peptide_study, runs):
    peptide_study.set_settings(records.PEPTIDE_PARAMETERS, PeptideParameters(seed=1))
    progress = Progress()
    progress.on_report = lambda *_: progress.cancel()
    with pytest.raises(Cancelled):
        annotate(peptide_study, KIND, runs, progress)
    assert fits.state(peptide_study, KIND, RUN) is State.STALE and strongest(peptide_study)


def test_each_decision_is_one_edit_that_undo_takes_back(peptide_study):
    study, (row,) = peptide_study, strongest(peptide_study)
    ion = row.molecule.ions[0]
    edits = [
        lambda: decisions.set_verdict(study, [row], Verdict.REJECTED),
        lambda: decisions.shift_isotope(study, row, -1),
        lambda: decisions.set_name(study, row, " PEPTIDEK\n"),
        lambda: decisions.set_verdict(study, [row], Verdict.ACCEPTED),
        lambda: decisions.clear_correction(study, row),
        lambda: decisions.set_charge(study, row, 7),
    ]
    seen = [by_id(study)[row.id]]
    for edit in edits:
        edit()
        seen.append(by_id(study)[row.id])
    assert [each.counts for each in seen] == [True, False, False, False, True, True, True]
    assert seen[4].name == "PEPTIDEK" and seen[4].molecule.mass == pytest.approx(
        row.molecule.mass - 1.003, abs=1e-3
    )
    assert digest_of(seen[5].molecule) == digest_of(row.molecule) and not seen[5].corrected
    assert seen[6].molecule.mass == pytest.approx(7 * (ion.mz - PROTON)) and seen[6].molecule.charges == [7]
    for earlier in reversed(seen[:-1]):
        study.undo()
        assert digest_of(by_id(study)[row.id]) == digest_of(earlier)
    assert study.next_undo() is None


def test_taking_a_decision_back_by_hand_leaves_none(peptide_study):
    study, (row,) = peptide_study, strongest(peptide_study)
    decisions.shift_isotope(study, row, 1)
    decisions.set_verdict(study, [row], Verdict.ACCEPTED)
    decisions.shift_isotope(study, row, -1)
    decisions.set_verdict(study, [row], Verdict.UNREVIEWED)
    assert study.store.keys(records.REVIEW) == []


@pytest.mark.parametrize("mass", [0, -5, float("nan"), float("inf")])
def test_an_impossible_mass_is_refused(peptide_study, mass):
    with pytest.raises(InputError, match="mass must be"):
        decisions.set_mass(peptide_study, strongest(peptide_study)[0], mass)


def test_decisions_outlive_refits_and_reopening(peptide_study):
    study = peptide_study
    accepted, rejected, corrected = strongest(study, 3)
    decisions.set_verdict(study, [accepted], Verdict.ACCEPTED)
    decisions.set_verdict(study, [rejected], Verdict.REJECTED)
    decisions.shift_isotope(study, corrected, 1)
    seen = by_id(study)[corrected.id].molecule

    refit(study, max_mass=401)  # finds none of them
    now = by_id(study)
    assert digest_of(now[accepted.id].molecule) == digest_of(accepted.molecule)
    assert now[accepted.id].counts and now[accepted.id].index is None and rejected.id not in now
    assert peptide_views.around(study, now[accepted.id], Progress()).observed.max() > 0

    refit(study, seed=5, ppm=22)
    study.close()
    with Study.open(study.path) as study:
        now = by_id(study)
        assert len(now) == len(fits.shown(study, KIND, RUN).molecules)  # none is listed twice
        assert (
            digest_of(now[accepted.id].molecule)
            == digest_of(accepted.molecule)
            != digest_of(now[accepted.id].fitted)
        )
        assert now[rejected.id].verdict is Verdict.REJECTED and not now[rejected.id].counts
        assert digest_of(now[corrected.id].molecule) == digest_of(seen)
        assert all(row.verdict is Verdict.UNREVIEWED for row in rows(study, KIND, OTHER))


def test_a_decision_belongs_to_one_place(peptide_study):
    """Not to an isomer at another time, nor to the next isotope; but to the same peak when it moves a little."""
    study, (row,) = peptide_study, strongest(peptide_study)
    decisions.set_verdict(study, [row], Verdict.REJECTED)
    m = row.molecule
    near = replace(m, mass=m.mass * (1 + 4e-6), rt=m.rt + 1)
    others = (replace(m, rt=m.rt + 90), replace(m, mass=m.mass + 1.003), replace(m, mass=m.mass * (1 + 2e-5)))
    fit = replace(fits.shown(study, KIND, RUN), molecules=(*others, near))
    fits.save(study, fits.NewFit(KIND, RUN, fit, {}))
    assert [each.index for each in rows(study, KIND, RUN) if each.verdict is Verdict.REJECTED] == [3]


def test_the_fit_explains_the_spectrum_and_the_elution_of_a_peptide(peptide_study):
    (row,) = strongest(peptide_study)
    view = peptide_views.around(peptide_study, row, Progress())
    (own,) = (envelope for envelope in view.envelopes if envelope.index == row.index)
    assert own.mz[0] == pytest.approx(row.molecule.ions[0].mz, abs=0.02)
    assert np.linalg.norm(view.residual) < 0.25 * np.linalg.norm(view.observed)
    elution = peptide_views.elution(peptide_study, row, Progress())
    assert np.corrcoef(elution.observed, elution.fitted)[0, 1] > 0.95


def test_a_sum_of_scans_can_be_tried_kept_and_undone(peptide_study):
    study, (row,) = peptide_study, strongest(peptide_study)
    decisions.set_verdict(study, [row], Verdict.REJECTED)
    scans = (row.molecule.rt - 5, row.molecule.rt + 5)
    new = fit_scans(study, RUN, scans, Progress())
    assert fits.shown(study, KIND, RUN).scans is None
    view = peptide_views.preview(new, peptide_views.window_of(row.molecule), Progress())
    assert not view.profile and np.linalg.norm(view.residual) < 0.3 * np.linalg.norm(view.observed)
    keep_scans(study, new)
    (same,) = (
        r for r in rows(study, KIND, RUN) if r.counts and abs(r.molecule.mass - row.molecule.mass) < 0.02
    )
    assert same.scans == scans and scans[0] <= same.molecule.rt_start < same.molecule.rt_end <= scans[1]
    assert fits.state(study, KIND, RUN) is State.CURRENT
    study.undo()
    assert fits.state(study, KIND, RUN) is State.CURRENT and by_id(study)[row.id].verdict is Verdict.REJECTED
    with pytest.raises(InputError, match=r"peptides_1.mzML: it has no scan from 5000 to 6000 s"):
        fit_scans(study, RUN, (5000, 6000), Progress())


def test_a_moved_file_costs_only_its_views_and_is_found_again(peptide_study, tmp_path, monkeypatch):
    study, (row,) = peptide_study, strongest(peptide_study)
    (tmp_path / "moved").mkdir()
    study.run_path(RUN).rename(tmp_path / "moved" / "renamed.mzML")
    assert annotate(study, KIND, None, Progress()) == []
    monkeypatch.setattr(run_cache, "cached_run", lambda *_: None)
    with pytest.raises(InputError, match="not there"):
        peptide_views.around(study, row, Progress())
    write_report(study, tmp_path / "report.html")
    assert f"{row.molecule.mass:.4f}" in (tmp_path / "report.html").read_text("utf-8")
    study.set_settings(records.PEPTIDE_PARAMETERS, PeptideParameters(seed=1))
    assert "not there" in annotate(study, KIND, [RUN], Progress())[0] and row.id in by_id(study)
    assert relink.relink(study, tmp_path / "moved", Progress()) == []
    assert peptide_views.around(study, row, Progress()).envelopes
