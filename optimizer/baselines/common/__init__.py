"""The decoders, operators and search loops that the published methods share."""
