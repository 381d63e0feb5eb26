"""The five papers' methods, as recipes over shared decoders, operators and search loops."""
