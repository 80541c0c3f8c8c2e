"""Planning a proteomics study by simulating it (Sun 2012, chapter IV)."""
