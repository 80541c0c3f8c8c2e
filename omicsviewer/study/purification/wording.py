"""A purification in words."""

from omicsviewer.methods.purification.spm import Convergence
from omicsviewer.model.parameters import Parameters
from omicsviewer.study.contrast import Contrast
from omicsviewer.study.purification.records import Purified, PurifyRequest
from omicsviewer.study.seen_labels import saw_labels
from omicsviewer.study.study import Study

CAUTION = (
    "A purified table has seen the groups, so an ordinary test on it finds differences even in noise. Taken out of "
    "its study, as a CSV file, it loses that history. Test it by giving the study to compare, or give the "
    "unpurified table to compare --purify."
)


def settings(request: PurifyRequest) -> list[Parameters]:
    """Those that the request's model uses."""
    own: dict[str, list[Parameters]] = {"spm": [request.spm], "ddm": [request.ddm]}
    return [request.parameters, *own.get(request.parameters.model, [])]


def facts(request: PurifyRequest, contrast: Contrast) -> dict[str, str]:
    """The model, the groups, and the settings that are not the defaults."""
    sides = {"Cases": ", ".join(contrast.case), "Controls": ", ".join(contrast.control)}
    changed = {
        label: text
        for each in settings(request)
        for label, text in each.labelled().items()
        if text != type(each)().labelled()[label]
    }
    return sides | changed | {"Model": request.parameters.model.upper()}


def description(purified: Purified, contrast: Contrast) -> tuple[str, ...]:
    request, cases, controls = purified.request, ", ".join(contrast.case), ", ".join(contrast.control)
    if request.parameters.model == "ddm":
        return (
            f"The {len(purified.samples):,} samples of the groups {cases}, {controls} were resolved into "
            f"{len(purified.names) - 1} sources, and each was freed of its own noise, by the denoising "
            "deconvolution model (DDM; Wang 2017).",
        )
    replaced = (
        f"The {len(purified.samples):,} cases ({cases}) were replaced by their pure profiles, with the "
        f"{len(purified.names):,} controls ({controls}) as contaminants, by the "
    )
    if request.parameters.model == "ipm":
        return (f"{replaced}intensity-level purification model (IPM; Wang 2017).",)
    return (
        f"The area of every peak was estimated anew from its scans, by {request.spm.chains} Markov chains of "
        f"{request.spm.draws:,} draws.",
        f"{replaced}scan-level purification model (SPM; Wang 2017).",
    )


def check(settled: bool, iterations: int, chains: Convergence | None) -> str:
    objective = (
        f"The objective {'settled' if settled else 'had not settled'} after {iterations:,} iterations."
    )
    return f"{chains.verdict} {objective}" if chains else objective


def twice(study: Study, table: str) -> list[str]:
    return [f"{table} has been purified already; this purifies it a second time."] * saw_labels(study, table)
