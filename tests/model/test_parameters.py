from dataclasses import dataclass

import pytest

from omicsviewer.model.errors import InputError
from omicsviewer.model.parameters import Parameters, parameter


@dataclass(frozen=True)
class Example(Parameters):
    width: float | None = parameter(None, "Width", "help", unit="s", low=0.1, high=10)
    count: int = parameter(3, "Count", "help", low=1, high=5)
    shape: str = parameter("line", "Shape", "help", choices=("line", "block"))


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"width": 11}, "Width must be a number from 0.1 to 10 s"),
        ({"width": float("nan")}, "Width must be a number"),
        ({"count": 2.5}, "Count must be a whole number"),
        ({"count": None}, "Count must be a whole number"),
        ({"shape": "ring"}, "one of line, block"),
    ],
)
def test_a_value_out_of_range_is_refused_by_its_label(values, message):
    with pytest.raises(InputError, match=message):
        Example(**values)


def test_differences_name_only_what_changed():
    assert Example().differences(Example(width=2.5)) == ("Width auto", "Width 2.5 s")
    assert Example().differences(Example()) == ("", "")
