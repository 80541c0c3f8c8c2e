"""A feature's chromatograms: cutting them out, integrating them and scoring how well they agree."""
