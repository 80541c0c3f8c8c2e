"""The science: arrays in, arrays out. No files, no Qt, no printing."""
