"""What-if studies: variants of a plant, read from a TOML file and kept in an archive."""
