"""Cohorts for the panel's tests and benchmark."""

import numpy as np
import pandas as pd


def planted(rng, cases, controls, features, markers, shift):
    """Unit normal noise about 20; the first `markers` rows are `shift` higher in the cases."""
    is_case = np.arange(cases + controls) < cases
    values = rng.normal(20, 1, (features, is_case.size))
    values[:markers, is_case] += shift
    return values, is_case


def lipid_cohort(data):
    table = pd.read_csv(data / "cohort-mtbls92" / "table.csv", index_col=0)
    groups = pd.read_csv(data / "cohort-mtbls92" / "samples.csv", index_col=0)["group"]
    return np.log2(table.to_numpy()), (groups[table.columns] == "after").to_numpy()
