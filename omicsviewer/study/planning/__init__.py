"""Studies tried on the computer: scenarios, their sweeps and their sample sizes."""
