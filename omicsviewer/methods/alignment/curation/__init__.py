"""What an analyst's repairs need: features made by hand, another tool's peaks, and runs that stand out."""
