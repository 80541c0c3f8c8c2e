"""What all steps have in common, and what they share while a recipe is applied."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import ClassVar

from omicsviewer.model.progress import Progress
from omicsviewer.study.recipes.cohort import OneCohort
from omicsviewer.study.study import Study


@dataclass
class Application:
    """Tables and solutions go by their names in the recipe, which the study may already have given away."""

    study: Study
    workers: int | None = None
    cohort: OneCohort | None = None  # the decisions on runs, if these are the same runs
    same: set[str] = field(default_factory=set)  # the tables that descend from the recipe's own data
    samples: dict[str, tuple[str, ...]] = field(
        default_factory=dict
    )  # of each table, known before it is made
    tables: dict[str, str] = field(default_factory=dict)  # each one's name in the study
    solutions: dict[str, str] = field(default_factory=dict)  # the same; empty for one that cannot be had
    comparisons: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def is_own_cohort(self) -> bool:
        return bool(self.cohort or self.same) and self.same >= self.samples.keys()

    def warn(self, subject: str, warnings: Iterable[str]) -> None:
        self.warnings += [f"{subject}: {warning}" for warning in warnings]

    def outcome(self) -> str:
        names = {
            "Tables": self.tables.values(),
            "Solutions": self.solutions.values(),
            "Comparisons": self.comparisons,
        }
        made = [f"{noun}: {', '.join(filter(None, each))}." for noun, each in names.items() if any(each)]
        own = ["These are the recipe's own data, so its decisions were carried over."] * self.is_own_cohort
        return " ".join(made + own)

    def messages(self) -> list[str]:
        """What to tell the analyst."""
        left_out = f"Left out, as belonging to the recipe's own cohort: {'; '.join(self.left_out)}."
        return list(dict.fromkeys([left_out] * bool(self.left_out) + self.warnings))


@dataclass(frozen=True, kw_only=True)
class Step:
    """Its fields are the file format. An instance is always within its ranges."""

    STEP: ClassVar[str]  # its name in the file

    def starts_from(self) -> tuple[str, ...]:
        """Names of tables."""
        return ()

    def makes(self) -> str:
        """The name of its table, if it makes one."""
        return ""

    def check(self, work: Application) -> None:
        """Before any step is applied: refuse what the sheet does not allow, and note what will be left out."""

    def apply(self, work: Application, progress: Progress) -> None:
        raise NotImplementedError
