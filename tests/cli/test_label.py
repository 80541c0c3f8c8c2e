from tests.studies import command, read_rows


def test_a_study_gets_labels_and_a_row_for_each_molecule(aligned_path, tmp_path):
    assert command("label", aligned_path, "--by-molecule", "--out", tmp_path) == 0
    labels = read_rows(tmp_path / "labels.csv")
    assert {row["feature_id"] for row in read_rows(tmp_path / "table.csv")} == {
        row["molecule"] for row in labels
    }
    mz = {row["feature_id"]: float(row["mz"]) for row in labels}
    steps = [float(row["mz"]) - mz[row["molecule"]] for row in labels if row["ion"] == "[M+H]+ M+1"]
    assert len(steps) > 20
    assert all(abs(step - 1.0034) < 0.005 for step in steps)


def test_a_table_without_mz_is_refused_by_name(tmp_path, capsys):
    (tmp_path / "bare.csv").write_text("feature_id,a,b\nx,100,200\ny,300,500\n")
    assert command("label", tmp_path / "bare.csv", "--out", tmp_path / "out") == 2
    assert "bare.csv: it does not give its features' m/z and time" in capsys.readouterr().err
