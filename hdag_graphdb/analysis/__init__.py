"""Counts, support, sampling, consensus and distances: exact arithmetic on a fetched graph."""
