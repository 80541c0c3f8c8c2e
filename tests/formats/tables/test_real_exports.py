import csv
from collections import Counter

import numpy as np
import pytest

from omicsviewer.formats.peak_lists import read_peak_list
from omicsviewer.formats.sample_sheet import read_sample_sheet
from omicsviewer.formats.tables import TableOptions, preview_table, read_marker_lists, read_table
from omicsviewer.model.errors import InputError


@pytest.fixture
def folder(data):
    return data / "formats-tables"


def test_every_export_has_its_expected_shape_and_first_value_under_any_name(folder, tmp_path):
    with (folder / "expected.csv").open() as file:
        expected = [row for row in csv.DictReader(file) if row["first_feature_first_sample_value"]]
    assert len(expected) >= 18
    for row in expected:
        path = tmp_path / "unnamed.dat"
        path.write_bytes((folder / row["file"]).read_bytes())
        table = read_table(path).table
        assert table.values.shape == (int(row["features"]), int(row["samples"])), row["file"]
        assert table.values[0, 0] == pytest.approx(float(row["first_feature_first_sample_value"]), rel=1e-14)
        preview = preview_table(path)
        assert not preview.question
        again = read_table(path, preview.options).table
        assert (again.features, again.samples, again.annotations) == (
            table.features,
            table.samples,
            table.annotations,
        )


def test_files_that_only_describe_a_table_are_no_tables_but_join_theirs(folder):
    with pytest.raises(InputError, match="no column holds intensities"):
        read_table(folder / "xcms_feature_metadata.tsv")
    assert len(read_peak_list(folder / "xcms_feature_metadata.tsv").peaks.mz) == 205
    assert len(read_sample_sheet(folder / "w4m_sampleMetadata.tsv")) == 32
    imported = read_table(folder / "xcms_data_matrix.tsv")
    assert Counter(sample.group for sample in imported.sheet) == {"KO": 6, "WT": 6}
    assert float(imported.table.annotations["rt"][0]) == pytest.approx(2791.04516601562)
    assert np.isnan(imported.table.values).sum() == 340
    assert len(read_table(folder / "w4m_dataMatrix.tsv").table.annotations["sample_mean"]) == 6


def test_exports_bring_their_groups_types_and_order(folder):
    imported = read_table(folder / "msdial4_alignment.txt")
    assert Counter(sample.type for sample in imported.sheet) == {"sample": 60, "qc": 7, "blank": 5}
    assert all(sample.order == int(sample.name[-3:]) for sample in imported.sheet)
    assert float(imported.table.annotations["rt"][0]) == pytest.approx(9.274 * 60)
    for name, groups in {
        "metaboanalyst_samples_in_rows.csv": {"cachexic": 47, "control": 30},
        "metaboanalyst_samples_in_columns.csv": {"CD": 2},
        "mztabm_MTBLS263.mztab": {"Replicates": 3, "Samples": 3},
        "progenesis_qi.csv": {"Z": 1, "SV": 2, "B": 2, "SSS": 2, "SCQC": 8, "QC": 11}
        | dict.fromkeys("1234", 6),
    }.items():
        assert Counter(sample.group for sample in read_table(folder / name).sheet) == groups


def test_the_quantity_and_the_zeros_can_be_chosen(folder):
    path = folder / "maxquant_proteinGroups.txt.gz"
    assert np.isnan(read_table(path).table.values).sum() == 3062
    assert (read_table(path, TableOptions(zeros="keep")).table.values == 0).sum() == 3062
    assert read_table(path, TableOptions(quantity="ibaq")).table.values[0, 0] == 2646100
    features = read_table(folder / "mztabm_MTBLS263.mztab", TableOptions(quantity="features")).table
    assert (len(features.features), features.values[0, 0]) == (19, 59579140.67)
    with pytest.raises(InputError, match="--quantity with LFQ intensity, iBAQ"):
        read_table(path, TableOptions(quantity="area"))


def test_workbooks_of_data_and_peaks(data):
    imported = read_table(data / "qc-workbook/QuickDemoMetabolomicsData.xlsx")
    assert imported.table.values.shape == (60, 104)
    assert np.isnan(imported.table.values).sum() == 108
    assert Counter(s.type for s in imported.sheet if s.batch == "2") == {"blank": 4, "qc": 9, "sample": 39}
    assert [sample.order for sample in imported.sheet] == list(range(1, 105))
    whole = read_table(data / "cohort-mtbls92/MTBLS92.xlsx")
    part = read_table(data / "cohort-mtbls92/table.csv").table
    columns = [whole.table.samples.index(name) for name in part.samples]
    np.testing.assert_allclose(whole.table.values[:, columns], part.values)
    assert Counter(sample.group for sample in whole.sheet) == {"0": 142, "1": 111, "": 194}


def test_gene_sets(folder):
    sets = read_marker_lists(folder / "wikipathways_human.gmt")
    assert (len(sets), len(set().union(*sets.values())), len(next(iter(sets.values())))) == (746, 7846, 10)
