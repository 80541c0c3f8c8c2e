"""The files that analysts take to other programs."""
