"""Converts one vendor file to mzML with pyopenms. Run as a process with: LOADER SOURCE TARGET."""

import sys

import numpy as np
import pyopenms


def load(loader: str, source: str) -> pyopenms.MSExperiment:
    if loader == "ThermoRawFile":
        run = pyopenms.MSExperiment()
        pyopenms.ThermoRawFile().load(source, run)
        return run
    frames = pyopenms.BrukerTimsFile().load(source)
    frames.setSpectra([without_mobility(frame) for frame in frames if frame.getMSLevel() == 1])
    return frames


def without_mobility(frame: pyopenms.MSSpectrum) -> pyopenms.MSSpectrum:
    """Sum over ion mobility. Equal points at two mobilities would otherwise pass for duplicates."""
    mz, intensities = frame.get_peaks()
    distinct, which = np.unique(mz, return_inverse=True)
    summed = pyopenms.MSSpectrum(frame)
    summed.setFloatDataArrays([])
    summed.set_peaks((distinct, np.bincount(which, intensities).astype(np.float32)))
    return summed


if __name__ == "__main__":
    pyopenms.MzMLFile().store(sys.argv[3], load(sys.argv[1], sys.argv[2]))
