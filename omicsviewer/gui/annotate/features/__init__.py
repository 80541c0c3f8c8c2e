"""Features in Annotate: which of them are isotopes and adducts of one molecule."""
