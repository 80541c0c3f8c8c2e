"""ncGTW around its solver: preparation, first guess, layers, and restoring the peaks' shapes."""
