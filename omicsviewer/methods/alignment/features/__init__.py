"""From each run's peaks to the cohort's features: global correction, grouping, misalignment detection."""

from omicsviewer.methods.alignment.features.finder import Grouping, find_features
from omicsviewer.methods.alignment.features.parameters import GroupingParameters

__all__ = ["Grouping", "GroupingParameters", "find_features"]
