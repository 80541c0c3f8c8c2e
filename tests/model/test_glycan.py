import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from omicsviewer.model.errors import InputError
from omicsviewer.model.glycan import Composition, parse_composition


@pytest.mark.parametrize(
    "text",
    [
        "Hex5HexNAc4Fuc1NeuAc2",
        "HexNAc(4)Hex(5)dHex(1)NeuAc(2)",
        "{Fuc:1; Hex:5; HexNAc:4; Neu5Ac:2}",
        "H5N4F1S2",
        "h5n4fs2",
        " Hex5 HexNAc4 Fuc Neu5Ac2 ",
        "HexNac₄Hex₅deHex₁NeuAc₂",
        "(Hex)2 (HexNAc)2 (Deoxyhexose)1 (NeuAc)2 + (Man)3(GlcNAc)2",
    ],
)
def test_usual_spellings(text):
    assert str(parse_composition(text)) == "HexNAc4Hex5Fuc1NeuAc2"


@pytest.mark.parametrize(
    "text",
    ["", "Hex0", "hash", "A2G2S2", "FA2G2", "Hex5HexA1", "Hex3Xyl1", "Hex5.5", "Hex-5", "Hex500", "C6H12O6"],
)
def test_other_text_is_refused(text):
    with pytest.raises(InputError):
        parse_composition(text)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.tuples(*[st.integers(0, 20)] * 5).filter(any))
def test_own_spelling_is_read_back(counts):
    assert parse_composition(str(Composition(*counts))) == counts
