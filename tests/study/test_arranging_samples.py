from types import SimpleNamespace

import numpy as np
import pytest

from omicsviewer.study.deconvolution.exploring import arrange


@pytest.mark.parametrize(
    ("types", "name"), [("qc qc", "QC"), ("blank blank", "blank"), ("qc sample", "no group")]
)
def test_samples_without_a_group_are_called_by_the_type_that_they_share(types, name):
    solution = SimpleNamespace(result=SimpleNamespace(proportions=np.eye(3)), samples=("a", "b", "c"))
    factors = {"type": [*types.split(), "sample"], "group": ["", "", "ill"]}
    assert arrange(SimpleNamespace(solution=solution, factors=factors), "group").names == [
        (1.5, name),
        (3, "ill"),
    ]
