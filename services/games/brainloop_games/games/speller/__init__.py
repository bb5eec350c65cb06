"""The P300 speller, after Farwell and Donchin (1988)."""
