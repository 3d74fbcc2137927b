"""Histories, labels and digests: plain values, no I/O."""
