"""What smoothness costs in one feature. Nothing is written."""

from dataclasses import replace

from omicsviewer.methods.alignment.cost_curve import CostCurve, feature_cost
from omicsviewer.methods.alignment.realign import RealignParameters
from omicsviewer.model.progress import Progress
from omicsviewer.study.study import Study


def cost_curve(
    study: Study, feature_id: str, parameters: RealignParameters, progress: Progress
) -> CostCurve | None:
    """None if fewer than two runs have a peak."""
    return feature_cost(study.evidence(feature_id), parameters, progress)


def curve_key(study: Study, feature_id: str, parameters: RealignParameters) -> str:
    """Names all that the curve depends on, so one curve serves a whole drag of the smoothness."""
    plain = replace(parameters, smoothness=None, consistency=None)
    review = replace(study.features.review(feature_id), accepted=None, pins={}, parameters=plain)
    return study.features.proposal_key(feature_id, review)
