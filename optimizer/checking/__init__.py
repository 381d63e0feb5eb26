"""The rules behind `optimizer.checker`. They test given times, and work none out."""
