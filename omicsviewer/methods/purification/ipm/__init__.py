"""The intensity-level purification model."""

from omicsviewer.methods.purification.ipm.model import ipm, purify, purify_unlabelled

__all__ = ["ipm", "purify", "purify_unlabelled"]
