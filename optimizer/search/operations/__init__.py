"""The search that moves single operations between and within the machines' sequences."""
