"""Low-resolution netCDF runs, aligned at the defaults, against the XCMS tables of the same runs."""

import numpy as np
import pandas as pd

from omicsviewer.model.progress import Progress
from omicsviewer.study import tables
from tests.studies import aligned_study


def test_the_features_and_areas_of_xcms_are_found(data, tmp_path):
    theirs = pd.read_csv(data / "formats-tables/xcms_feature_metadata.tsv", sep="\t")
    their_areas = pd.read_csv(data / "formats-tables/xcms_data_matrix.tsv", sep="\t")
    with aligned_study(tmp_path / "s.omicsviewer", data / "runs-faahko") as study:
        table, rows = tables.load(study, tables.AREAS, Progress()), study.rows()
    common = [2 * row.current.found >= len(table.samples) for row in rows]
    mz, rt = np.array([(row.mz, row.rt) for row in rows])[common].T
    areas = pd.DataFrame(table.values[common], columns=[f"{run}.CDF" for run in table.samples])
    correlations = []
    for feature in theirs.itertuples():
        apart = np.where(np.abs(mz - feature.mzmed) <= 0.3, np.abs(rt - feature.rtmed), np.inf)
        if apart.min() <= 30:
            correlations.append(areas.iloc[apart.argmin()].corr(their_areas.loc[feature.Index]))
    r = np.median(np.nan_to_num(correlations))
    print(f"{len(correlations)} of {len(theirs)}, median r {r:.3f}, among {len(mz)} of {len(rows)} features")
    assert len(mz) <= 2000
    assert len(correlations) >= 0.9 * len(theirs)
    assert r >= 0.9
