"""Convex analysis of mixtures (CAM): the sources in mixed samples, and their proportions."""
