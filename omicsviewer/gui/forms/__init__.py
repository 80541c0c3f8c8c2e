"""The form for any parameters, built from their declarations."""
