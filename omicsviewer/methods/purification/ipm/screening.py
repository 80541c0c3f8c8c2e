"""Which of many controls the cases really contain. Those that they do not would only fit noise."""

import numpy as np

from omicsviewer.methods.purification.ipm.state import Mixture, Noise
from omicsviewer.model.arrays import Floats, Ints

_GAIN = 4.0  # a control must explain this many times what one more free direction explains by chance


def needed_controls(mixture: Mixture, noise: Noise) -> Ints:
    """Stepwise regression of all cases at once on their average and the controls."""
    # Only the trend of the variances: a fit with too many controls has bent each feature's own.
    average = mixture.cases.mean(axis=1)
    levels = np.column_stack([np.ones(len(average)), np.log(average)])
    scale = np.exp(levels @ np.linalg.lstsq(levels, np.log(noise.feature), rcond=None)[0] / 2)[:, None]
    cases = mixture.cases / scale / np.sqrt(noise.case)
    topics = np.column_stack([average, mixture.controls]) / scale
    topics /= np.linalg.norm(topics, axis=0)
    gram, dots, total = topics.T @ topics, topics.T @ cases, float((cases**2).sum())
    chosen = _forward(gram, dots, min(cases.shape[1], len(cases) // 2))
    while len(chosen) > 1:
        inverse = np.linalg.inv(gram[np.ix_(chosen, chosen)])
        slopes = inverse @ dots[chosen]
        chance = (total - (slopes * dots[chosen]).sum()) / (len(cases) - len(chosen))
        losses = ((slopes**2).sum(axis=1) / np.diag(inverse))[1:]
        if losses.min() > _GAIN * chance:
            break
        del chosen[1 + int(losses.argmin())]
    return np.sort(np.array(chosen[1:], int)) - 1


def _forward(gram: Floats, dots: Floats, count: int) -> list[int]:
    """Topic 0, then whichever explains most of what is left, up to `count` in all."""
    chosen, best = [], 0
    for _ in range(count):
        chosen.append(best)
        along = gram[:, best] / gram[best, best]
        gram, dots = gram - np.outer(along, gram[best]), dots - np.outer(along, dots[best])
        left = np.diag(gram)
        gains = np.where(left > 1e-10, (dots**2).sum(axis=1) / np.maximum(left, 1e-10), 0)
        if gains[best := int(gains.argmax())] <= 0:
            break
    return chosen
