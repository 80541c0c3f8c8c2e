"""The command line: each command parses, calls a step and prints."""
