"""One molecule, and the ions that it shows as."""

from dataclasses import dataclass

PROTON = 1.007276467  # Da
NAN = float("nan")


@dataclass(frozen=True)
class Ion:
    """One charge state or adduct, with its isotopes."""

    mz: float  # observed, of the monoisotopic peak; of the whole envelope where isotopes are unresolved
    charge: int  # negative in negative mode
    label: str  # such as "[M+2H]2+"
    abundance: float  # of all its isotopes
    error_ppm: float = NAN  # against the molecule's composition if it has one, else against its mass


@dataclass(frozen=True)
class Molecule:
    """A peptide or glycan in one run. Times are raw seconds, and NaN for a lone spectrum."""

    mass: float  # neutral and monoisotopic, unless `is_average`
    rt: float
    rt_start: float
    rt_end: float
    abundance: float  # of all its ions
    ions: tuple[Ion, ...]  # the strongest first
    probability: float = 1.0  # that it exists
    compositions: tuple[str, ...] = ()  # every one that fits, the best first
    is_average: bool = False  # the isotopes were not resolved

    @property
    def charges(self) -> list[int]:
        return sorted({abs(ion.charge) for ion in self.ions})
