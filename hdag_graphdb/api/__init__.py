"""The public classes. Import them from `hdag_graphdb`."""
