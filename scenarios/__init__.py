"""Plants as data: readers and writers, bundled and random plants, studies and calibration."""
