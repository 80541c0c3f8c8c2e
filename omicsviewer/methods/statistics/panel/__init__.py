"""Biomarker panels by SVM-RFE, judged by nested cross-validation (Wang 2017, chapter 5)."""

from omicsviewer.methods.statistics.panel.nested import nested_panel
from omicsviewer.methods.statistics.panel.parameters import PanelParameters
from omicsviewer.methods.statistics.panel.results import HeldOut, Panel, PanelSoFar, SizeCurve

__all__ = ["HeldOut", "Panel", "PanelParameters", "PanelSoFar", "SizeCurve", "nested_panel"]
