"""What peptides, glycans and metabolites share: isotopes, co-elution and adducts."""
