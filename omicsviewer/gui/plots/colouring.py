"""A colour for each run, and the key to it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from omicsviewer.gui import theme
from omicsviewer.gui.plots.legend import Key, Ramp, Swatch, Swatches, rgba
from omicsviewer.model.arrays import Ints
from omicsviewer.model.ordering import natural_key
from omicsviewer.model.samples import Sample
from omicsviewer.study.contrast import likely_control

RUN_ORDER = "order"  # any other choice names a field of `Sample`


@dataclass(frozen=True)
class Colouring:
    colours: Ints  # (runs, 4)
    key: Key


def colour_runs(samples: Sequence[Sample], by: str) -> Colouring:
    """`samples` are in run order."""
    if by == RUN_ORDER:
        colours = rgba(theme.run_order_colours(len(samples)))
        return Colouring(colours, Ramp(colours, "run 1", str(len(samples))))
    values = [getattr(sample, by) for sample in samples]
    named = [value for value in dict.fromkeys(values) if value]
    if by == "group":
        named = _control_then_case(samples, named)
    palette: dict[str, object] = dict(zip(named, theme.category_colours(len(named)), strict=True))
    if "" in values:
        palette[""] = theme.colours().muted
    key = Swatches([Swatch(value or f"no {by}", colour, "o") for value, colour in palette.items()])
    return Colouring(rgba([palette[value] for value in values]), key)


def _control_then_case(samples: Sequence[Sample], groups: list[str]) -> list[str]:
    """As Compare first takes them, so that controls are blue and cases orange here too."""
    sizes = Counter(sample.group for sample in samples if sample.type == "sample" and sample.group)
    counts = {name: sizes[name] for name in sorted(sizes, key=natural_key)}
    control = likely_control(counts) if counts else ""
    return sorted(groups, key=lambda name: (name != control, -sizes[name], natural_key(name)))
