import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from omicsviewer.methods.planning.proteome import proteome_of, synthetic_proteome, synthetic_sequences
from omicsviewer.model.errors import InputError


def peptides_of(protein):
    return {piece for piece in re.split(r"(?<=[KR])(?!P)", protein) if 7 <= len(piece) <= 35}


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.lists(
        st.lists(st.sampled_from(["AAAAAAK", "LLGGSSR", "PEPTIDEK", "GK", "W" * 30]), min_size=1).map("".join)
    )
)
def test_peptides_and_their_sharing_match_a_regular_expression(proteins):
    proteins = list(dict.fromkeys(["AAAAAAK", *proteins]))
    expected = [peptides_of(protein) for protein in proteins]
    proteome = proteome_of(proteins)
    assert len(proteome.mass) == len(set().union(*expected))
    for own, found in zip(expected, np.split(proteome.peptides, proteome.starts[1:-1]), strict=True):
        shared = [peptide for peptide in own if sum(peptide in other for other in expected) > 1]
        assert (len(found), proteome.shared[found].sum()) == (len(own), len(shared))


def test_mass_and_retention_of_known_peptides():
    proteome = proteome_of(["LVNELTEFAKGGSGGSK"])
    assert proteome.mass[0] == pytest.approx(1162.6234, abs=1e-3)  # of serum albumin
    assert proteome.retention == pytest.approx([0.314, -0.033])


def test_case_and_repeated_entries_change_nothing():
    proteome = proteome_of(["LVNELTEFAK", "lvneltefak", ""])
    assert len(proteome) == 1
    assert not proteome.shared.any()


def test_the_synthetic_proteome_is_seeded_and_human_like():
    proteins = synthetic_sequences(3, 600)
    assert proteins == synthetic_sequences(3, 600) != synthetic_sequences(4, 600)
    assert 370 < np.median([len(protein) for protein in proteins]) < 460
    residues = "".join(proteins)
    assert residues.count("L") / len(residues) == pytest.approx(0.1, abs=0.005)
    assert 0.005 < synthetic_proteome(3, 600).shared.mean() < 0.1


@pytest.mark.parametrize(
    ("sequences", "words"),
    [
        ([], "no protein sequences"),
        (["ACGT" * 50], "no peptide"),
        (["K"], "no peptide"),
        (["PEPTIDÉK"], "no amino acid"),
    ],
)
def test_what_is_no_proteome_gets_a_plain_message(sequences, words):
    with pytest.raises(InputError, match=words):
        proteome_of(sequences)
