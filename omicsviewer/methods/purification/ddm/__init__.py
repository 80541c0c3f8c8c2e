"""The denoising deconvolution model, for several groups."""

from omicsviewer.methods.purification.ddm.model import (
    UNKNOWN,
    DdmParameters,
    GroupPurification,
    ddm,
    held_out_groups,
)

__all__ = ["UNKNOWN", "DdmParameters", "GroupPurification", "ddm", "held_out_groups"]
