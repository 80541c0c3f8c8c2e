"""Train the network that guesses the number of sources, and write resources/source_count.npz.

Run it with the project's Python after changing the network's input or the simulation.
"""

from pathlib import Path

import numpy as np
from sklearn.neural_network import MLPClassifier
from threadpoolctl import threadpool_limits

from omicsviewer.methods.deconvolution.source_count import (
    MAX_FEATURES,
    MAX_SAMPLES,
    MAX_SOURCES,
    network_input,
)
from omicsviewer.methods.simulation.varied_mixtures import varied_mixture

SEED = 0
TABLES = 20_000
HIDDEN_LAYERS = (96, 96, 64, 64, 64)


def main() -> None:
    rng = np.random.default_rng(SEED)
    choices = np.arange(1, MAX_SOURCES + 1)
    odds = 1 / (choices + 5)  # few sources are the common case
    counts = rng.choice(choices, TABLES, p=odds / odds.sum())
    inputs = [network_input(varied_mixture(count, MAX_FEATURES, MAX_SAMPLES, rng)) for count in counts]
    network = MLPClassifier(
        HIDDEN_LAYERS, alpha=0.05, early_stopping=True, n_iter_no_change=20, random_state=SEED
    )
    network.fit(inputs, counts)
    arrays = {
        f"{name}_{layer}": array.astype(np.float32)
        for name, layers in (("weights", network.coefs_), ("biases", network.intercepts_))
        for layer, array in enumerate(layers)
    }
    np.savez_compressed(Path(__file__).resolve().parents[1] / "resources" / "source_count.npz", **arrays)
    print(f"Right on {network.best_validation_score_:.1%} of the tables held out of training.")


if __name__ == "__main__":
    with threadpool_limits(1):  # the matrices are small, and threads would change the order of sums
        main()
