"""What each monoisotopic feature of a table is an ion of."""

import numpy as np

from omicsviewer.methods.chemistry.adducts import Explanation, explain
from omicsviewer.methods.chemistry.feature_isotopes import IsotopeGroups
from omicsviewer.methods.chemistry.ion_forms import ion_label
from omicsviewer.model.arrays import Floats, Ints

_PLAIN, _AMMONIUM, _LESS_AMMONIA = "[M+H]+", "[M+NH4]+", "[M+H-NH3]+"


class FeatureIons:
    """At first each is a molecule of its own. `plain` is its neutral mass if protons alone charge it."""

    def __init__(self, groups: IsotopeGroups, plain: Floats, polarity: int, *, assume_plain: bool) -> None:
        self._groups, self._charge = groups, groups.charge * polarity
        self._leader = np.arange(len(plain))
        self._mass = plain.copy() if assume_plain else np.full(len(plain), np.nan)
        self._labels: dict[int, str] = {}
        self.assumed = np.ones(len(plain), bool)

    def read(
        self, cluster: Ints, mz: Floats, abundance: Floats, ppm: float, carriers: tuple[str, ...]
    ) -> None:
        """Shares out linked features among molecules.

        Two ions an ammonia apart may as well be an amine and its fragment. A sodium or potassium adduct of the
        heavier says so; without one, both readings are given.
        """

        def settle(features: Ints, allowed: tuple[str, ...]) -> list[tuple[int, int, float]]:
            doubtful = []
            for molecule in explain(
                mz[features], self._charge[features], abundance[features], ppm, None, allowed
            ):
                its = features[list(molecule.ions)]
                if sorted(molecule.labels) == [_PLAIN, _AMMONIUM]:
                    light, heavy = its[np.argsort(mz[its])].tolist()
                    doubtful.append((light, heavy, molecule.mass))
                elif len(its) > 1:
                    self._accept(its, molecule)
            return doubtful

        if doubtful := settle(cluster, carriers):
            settle(cluster[self.assumed[cluster]], tuple(name for name in carriers if name != "NH4"))
        for light, heavy, mass in doubtful:
            self._read_ammonia(light, heavy, mass)

    def _accept(self, features: Ints, molecule: Explanation) -> None:
        self._leader[features], self._mass[features], self.assumed[features] = (
            features[0],
            molecule.mass,
            False,
        )
        self._labels.update(zip(features.tolist(), molecule.labels, strict=True))

    def _read_ammonia(self, light: int, heavy: int, mass: float) -> None:
        if not self.assumed[light]:
            return
        if self.assumed[heavy]:
            self._leader[heavy], self._mass[[light, heavy]] = light, mass
            self._labels |= {light: f"{_PLAIN} or {_LESS_AMMONIA}", heavy: f"{_AMMONIUM} or {_PLAIN}"}
        elif self._labels[heavy] == _PLAIN:
            self._leader[light], self._mass[light] = self._leader[heavy], self._mass[heavy]
            self._labels[light], self.assumed[light] = _LESS_AMMONIA, False

    def molecules(self) -> tuple[Ints, Floats, tuple[str, ...]]:
        """For every feature, isotopes too: its molecule's number and mass, and its label."""
        parent = self._groups.parent
        _, first, molecule, size = np.unique(
            self._leader[parent], return_index=True, return_inverse=True, return_counts=True
        )
        grouped = size[molecule] > 1
        labels = tuple(
            self._label(feature) if has_partner else "" for feature, has_partner in enumerate(grouped)
        )
        return np.argsort(np.argsort(first))[molecule], np.where(grouped, self._mass[parent], np.nan), labels

    def _label(self, feature: int) -> str:
        parent, isotope = int(self._groups.parent[feature]), int(self._groups.isotope[feature])
        heavier = f"M+{isotope}" if isotope else ""
        if np.isnan(self._mass[parent]):
            return heavier or "M"
        return f"{self._labels.get(parent) or ion_label(int(self._charge[feature]))} {heavier}".rstrip()
