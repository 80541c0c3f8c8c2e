"""The left pane: the features worst first, their filters, and where to go after them."""
