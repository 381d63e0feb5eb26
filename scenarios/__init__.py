"""Plants as data: readers and writers, and the bundled plants."""
