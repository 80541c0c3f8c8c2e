import pytest

from omicsviewer.model.molecule import Molecule
from omicsviewer.study.annotation import matching
from omicsviewer.study.study import Study

LVNELTEFAK = 1162.6234


def molecule(mass, **more):
    return Molecule(mass, 60, 50, 70, 1e5, (), **more)


def test_peptides_match_a_digest_or_a_list_and_undo_takes_it_back(tmp_path):
    (tmp_path / "p.fasta").write_text(">albumin\nHVKLVNELTEFAKTCVADESHAGCEK\n")
    (tmp_path / "masses.csv").write_text(f"name,mass\nmine,{LVNELTEFAK}\n")
    molecules = [
        molecule(LVNELTEFAK * (1 + 4e-6)),
        molecule(1163.32, is_average=True),
        molecule(LVNELTEFAK + 0.05),
    ]
    with Study.create(tmp_path / "s.omicsviewer") as study:
        assert matching.matches(study, molecules) == [(), (), ()]
        matching.set_known(study, matching.read_known(tmp_path / "p.fasta"))
        (exact,), (average,), none = matching.matches(study, molecules)
        assert (exact.name, exact.protein, average.name, none) == ("LVNELTEFAK", "albumin", "LVNELTEFAK", ())
        assert exact.error_ppm == pytest.approx(4, abs=0.1)
        assert matching.chance_matches(study, molecules) == 0
        matching.set_known(study, matching.read_known(tmp_path / "masses.csv"))
        assert matching.matches(study, molecules)[0][0].name == "mine"
        study.undo()
        assert matching.matches(study, molecules)[0][0].name == "LVNELTEFAK"
