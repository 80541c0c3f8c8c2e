from dataclasses import replace

import pytest

from omicsviewer.model.errors import InputError
from omicsviewer.model.feature import Verdict
from omicsviewer.model.progress import Progress
from omicsviewer.study import run_cache
from omicsviewer.study.annotation import decisions, fits, glycan_decisions, glycan_views, library, records
from omicsviewer.study.annotation.annotating import annotate
from omicsviewer.study.annotation.molecules import rows
from omicsviewer.study.storage.store import digest_of

KIND, RUN = "glycans", "glycans_1"
G1, G2, G3 = 2237.167, 2771.411, 2149.113  # Wang 2017, table 3.2


def at(study, mass):
    (row,) = (row for row in rows(study, KIND, RUN) if abs(row.molecule.mass - mass) < 0.02)
    return row


def change(study, **changes):
    study.set_settings(
        records.GLYCAN_PARAMETERS, replace(study.settings(records.GLYCAN_PARAMETERS), **changes)
    )
    return annotate(study, KIND, [RUN], Progress())


def test_the_example_gives_the_papers_glycans_and_a_lone_unknown_ion_needs_accepting(glycan_study):
    assert all(at(glycan_study, mass).counts for mass in (G1, G2, G3))
    unknown = next(row for row in rows(glycan_study, KIND, RUN) if not row.counts)
    assert len(unknown.molecule.ions) == 1 and not unknown.molecule.compositions
    decisions.set_verdict(glycan_study, [unknown], Verdict.ACCEPTED)
    assert at(glycan_study, unknown.molecule.mass).counts


def test_regrouping_needs_no_raw_file_and_keeps_an_accepted_glycan_whole(glycan_study, monkeypatch):
    study, row = glycan_study, at(glycan_study, G1)
    decisions.set_verdict(study, [row], Verdict.ACCEPTED)
    study.run_path(RUN).unlink()
    monkeypatch.setattr(run_cache, "cached_run", lambda *_: None)
    trial = glycan_views.regrouped(study, RUN, 1.0)
    for correlation in (0.6, 0.7, 0.8, 1.0):  # more than the fits that are kept
        assert change(study, correlation=correlation) == []
    assert digest_of(fits.shown(study, KIND, RUN).molecules) == digest_of(trial.molecules)
    now = at(study, G1)
    assert now.molecule == row.molecule and len(now.fitted.ions) < len(row.molecule.ions)
    assert sum(len(each.molecule.ions) for each in rows(study, KIND, RUN)) == len(
        glycan_views.stored(study, RUN)[0]
    )
    own = [ion for ion in glycan_views.cluster(study, now).ions if ion.place is not None]
    assert [ion.ion for ion in own] == list(row.molecule.ions)
    assert len(study.store.keys(records.GLYCAN_FIT)) == 3 + 1
    assert "not there" in change(study, max_charge=3)[0]


def test_a_cluster_has_the_glycans_ions_with_their_eics_and_edges(glycan_study):
    row = at(glycan_study, G2)
    cluster = glycan_views.cluster(glycan_study, row)
    count = len(row.molecule.ions)
    assert [ion.place for ion in cluster.ions[:count]] == list(range(count))
    assert all(abs(ion.times[ion.intensities.argmax()] - 1761) < 4 for ion in cluster.ions[:count])
    linked = set(cluster.edges[cluster.correlations >= cluster.threshold].ravel())
    assert {ion.node for ion in cluster.ions[:count]} <= linked
    alone = glycan_views.cluster(glycan_study, row, glycan_views.regrouped(glycan_study, RUN, 1.0))
    assert {ion.ion.label for ion in alone.ions if ion.place is not None} == {"[M+3H]3+", "[M+2H]2+"}


def test_the_analysts_library_is_kept_and_can_be_undone(glycan_study, tmp_path):
    study, name = glycan_study, at(glycan_study, G3).molecule.compositions[0]
    (tmp_path / "own.txt").write_text(f"{name}\nH3N2\n")
    library.set_library(study, library.read_library(tmp_path / "own.txt"))
    (tmp_path / "own.txt").unlink()
    assert annotate(study, KIND, [RUN], Progress()) == []
    assert [row.molecule.compositions for row in rows(study, KIND, RUN) if row.molecule.compositions] == [
        (name,)
    ]
    study.undo()
    assert at(study, G1).molecule.compositions


def test_corrections_of_composition_and_ions(glycan_study):
    study, row = glycan_study, at(glycan_study, G1)
    first, last = row.molecule.compositions[0], row.molecule.ions[-1]
    glycan_decisions.set_composition(study, row, "H5N4S2")
    typed = at(study, G1).molecule
    assert typed.compositions[:2] == ("HexNAc4Hex5NeuAc2", first) and abs(typed.ions[0].error_ppm) > 1000
    glycan_decisions.set_composition(study, row, first)
    assert at(study, G1).corrected and abs(at(study, G1).molecule.ions[0].error_ppm) < 10
    glycan_decisions.remove_ion(study, row, len(row.molecule.ions) - 1)
    assert at(study, G1).molecule.abundance == pytest.approx(row.molecule.abundance - last.abundance)
    glycan_decisions.set_adduct(study, row, 1, glycan_decisions.adduct_choices(row.molecule.ions[1])[-1])
    assert abs(at(study, G1).molecule.ions[1].error_ppm) > 1000  # the weaker ion does not move the mass
    for _ in range(4):
        study.undo()
    assert at(study, G1) == row

    glycan_decisions.set_adduct(study, row, 0, "[M+H+Na]2+")
    moved = at(study, G1 - 21.982)
    assert moved.id == row.id and first not in moved.molecule.compositions
    glycan_decisions.set_adduct(study, row, 0, "[M+2H]2+")
    assert at(study, G1).molecule.compositions[0] == first


def test_impossible_corrections_are_refused(glycan_study):
    row = at(glycan_study, G1)
    lone = next(row for row in rows(glycan_study, KIND, RUN) if len(row.molecule.ions) == 1)
    with pytest.raises(InputError, match="not a composition"):
        glycan_decisions.set_composition(glycan_study, row, "sugar")
    with pytest.raises(InputError, match="Choose one of"):
        glycan_decisions.set_adduct(glycan_study, row, 0, "[M-H]-")
    with pytest.raises(InputError, match="only ion"):
        glycan_decisions.remove_ion(glycan_study, lone, 0)
    assert glycan_study.history() == []
