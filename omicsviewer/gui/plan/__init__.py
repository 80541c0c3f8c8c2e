"""The Plan workspace: a proteomics study tried on the computer."""
