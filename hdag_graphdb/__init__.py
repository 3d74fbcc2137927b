"""Ensembles of phylogenetic trees as a history sDAG in Neo4j."""
