"""The Annotate workspace: peaks become peptides, glycans and labelled features."""
