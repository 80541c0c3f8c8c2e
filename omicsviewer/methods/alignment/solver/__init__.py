"""The optimisers behind the two stages of ncGTW; docs/methods/solver.md explains them.

A monotone path through a square of `points` by `points` cells is held as its *steps*: for each p, the sum
of q just before and just after the path goes from p to p + 1. An even step is level, an odd one diagonal.
"""

TOLERANCE = 1e-3  # every result costs at most this share more than a proven lower bound
