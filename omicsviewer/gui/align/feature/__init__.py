"""Page 1: one feature, before and after."""
