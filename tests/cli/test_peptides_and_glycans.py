import json

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from omicsviewer.model.feature import Verdict
from omicsviewer.study.annotation import decisions
from omicsviewer.study.annotation.molecules import rows
from omicsviewer.study.study import Study
from tests.studies import command

FIRST, FIFTH = (f"FeatureFinderMultiplex_{number}_input" for number in (1, 5))
IONS = {FIRST: ("2", (472.282, 476.305, 470.303, 474.325)), FIFTH: ("3", (388.916, 392.937))}
AGP = {
    "HexNAc4Hex5NeuAc2": 2222.7830,
    "HexNAc5Hex6NeuAc3": 2879.0106,
    "HexNAc5Hex6Fuc1NeuAc3": 3025.0685,
    "HexNAc6Hex7NeuAc3": 3244.1428,
    "HexNAc6Hex7NeuAc4": 3535.2382,
    "HexNAc6Hex7Fuc1NeuAc4": 3681.2961,
}


def read(folder, name):
    return pd.read_csv(folder / f"{name}.csv", dtype={"charges": str})


def summary(folder):
    return json.loads((folder / "summary.json").read_text("utf-8"))


def test_peptides_of_profile_runs_then_review_export_and_update(data, tmp_path, capsys):
    out, runs = tmp_path / "out", data / "peptides-profile"
    (tmp_path / "masses.csv").write_text("name,mass\n<b>light,942.550\n")
    (tmp_path / "sheet.csv").write_text(f"run,group\n{FIRST},a\n{FIFTH},b\n")
    known = ("--masses", tmp_path / "masses.csv", "--samples", tmp_path / "sheet.csv")
    assert command("peptides", runs, "--out", out, *known, "--workers", 2) == 0
    found = read(out, "peptides")
    assert list(found)[:8] == [
        "run",
        "mass",
        "rt",
        "rt_start",
        "rt_end",
        "charges",
        "abundance",
        "probability",
    ]
    for run, (charge, ions) in IONS.items():
        for mz in ions:
            assert list(found[(found.run == run) & ((found.mz - mz).abs() < 0.005)].charges) == [charge]
    assert found.probability.min() >= 0.5 > read(out, "peptides_left_out").probability.max()
    assert list(found.match.dropna()) == ["<b>light"] and summary(out)["peptides"] == len(found)
    assert not any("chance" in warning for warning in summary(out)["warnings"])
    report = (out / "report.html").read_text("utf-8")
    assert "&lt;b&gt;light" in report and "BPDA2d" in report and report.count("<img") >= 2

    with Study.open(out / "study.omicsviewer") as study:
        assert study.history() == []
        first, second = [row for row in rows(study, "peptides", FIRST) if row.counts][:2]
        decisions.set_verdict(study, [first], Verdict.REJECTED)
        decisions.set_name(study, second, "=1+1")
    assert command("export", out / "study.omicsviewer", "--out", tmp_path / "csv") == 0
    exported = read(tmp_path / "csv", "peptides")
    assert list(exported.id) == list(found.id[1:]) and exported.name[0] == "'=1+1"
    assert list(read(tmp_path / "csv", "samples").group) == ["a", "b"]
    assert command("export", out / "study.omicsviewer", "--out", tmp_path, "--format", "xlsx") == 0
    assert "peptides" in CalamineWorkbook.from_path(tmp_path / "results.xlsx").sheet_names

    assert command("peptides", runs, "--out", out) == 2 and "analyst's edits" in capsys.readouterr().err
    assert command("peptides", runs, "--out", out, "--update", "--min-probability", 0.02) == 0
    assert list(read(out, "peptides_left_out").id) == [first.id]


def test_a_list_so_dense_that_anything_matches_is_warned_of(data, tmp_path, capsys):
    (tmp_path / "dense.csv").write_text(
        "name,mass\n" + "".join(f"m{n},{n / 100}\n" for n in range(90_000, 100_000))
    )
    run = data / "peptides-profile" / f"{FIRST}.mzML"
    assert command("peptides", run, "--out", tmp_path / "out", "--masses", tmp_path / "dense.csv") == 0
    matched = read(tmp_path / "out", "peptides").match.count()
    assert (
        f"dense.csv: chance alone would give about {matched} of the {matched} matches"
        in capsys.readouterr().err
    )


def test_a_sum_of_profile_scans_goes_on_past_a_run_without_them(data, tmp_path):
    runs = data / "peptides-profile"
    assert command("peptides", runs, "--out", tmp_path, "--scans", "2170,2176", "--rounds", 100) == 0
    found, told = read(tmp_path, "peptides"), summary(tmp_path)
    assert set(found.run) == {FIFTH} and found.rt.between(2170, 2176).all()
    assert sorted(found.nlargest(2, "abundance").mz) == pytest.approx(IONS[FIFTH][1], abs=0.005)
    assert told["from_data"][FIFTH]["resolution"] > 20_000 and told["parameters"]["peptides"]["rounds"] == 100
    assert f"{FIRST}.mzML: it has no scan from 2170 to 2176 s" in told["warnings"][0]


def test_maldi_says_that_isotopes_are_unresolved(data, tmp_path, capsys):
    spectrum = data / "peptides-maldi" / "spectrum01_LC77_a.csv.gz"
    assert command("peptides", spectrum, "--out", tmp_path) == 0
    found = read(tmp_path, "peptides")
    assert set(found.mass_type) == {"average"} and found.rt.isna().all()
    assert all((found.mz - mz).abs().min() < 2 for mz in (1206.7, 1466, 1617, 3262, 5904))
    for text in (
        capsys.readouterr().err,
        summary(tmp_path)["warnings"][0],
        (tmp_path / "report.html").read_text("utf-8"),
    ):
        assert "sotopes are unresolved" in text
    assert command("glycans", spectrum, "--out", tmp_path) == 2 and "one spectrum" in capsys.readouterr().err


def test_the_glycans_of_agp(data, tmp_path):
    assert command("glycans", data / "glycans-agp", "--out", tmp_path) == 0
    found, ions = read(tmp_path, "glycans"), read(tmp_path, "ions")
    assert list(found)[:6] == ["run", "mass", "rt", "composition", "ions", "abundance"]
    for name, mass in AGP.items():
        assert list(found.mass[found.composition == name]) == [pytest.approx(mass, rel=1e-5)]
    assert {"[M-2H]2-", "[M+HCOOH-3H]3-"} <= set(ions.ion[ions.composition == "HexNAc4Hex5NeuAc2"])
    assert list(ions.groupby("id").abundance.sum()[found.id]) == pytest.approx(list(found.abundance))
    assert "HexNAc4Hex5NeuAc2" in (tmp_path / "report.html").read_text("utf-8")

    (tmp_path / "own.txt").write_text("H5N4S2\n")
    assert command("glycans", data / "glycans-agp", "--out", tmp_path, "--library", tmp_path / "own.txt") == 0
    assert list(read(tmp_path, "glycans").composition.dropna()) == ["HexNAc4Hex5NeuAc2"]
    assert summary(tmp_path)["parameters"]["library"] == "own.txt"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["peptides", "--scans", "9,3"], "the earlier first"),
        (["peptides", "--scans", "nan"], "the earlier first"),
        (["peptides", "--min-mass", "900", "--max-mass", "800"], "must be below"),
        (["peptides", "--min-probability", "50"], "from 0.02 to 1"),
        (["peptides", "--fasta", "absent.fasta"], "absent.fasta"),
        (["glycans", "--library", "absent.csv"], "absent.csv"),
    ],
)
def test_bad_flags_are_refused_before_anything_is_written(data, tmp_path, capsys, words, message):
    assert command(words[0], data / "peptides-profile", *words[1:], "--out", tmp_path / "out") == 2
    assert message in capsys.readouterr().err and not (tmp_path / "out").exists()
