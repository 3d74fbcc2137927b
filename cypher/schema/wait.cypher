// Waits until the index of members is ready; the constraints are ready when made. No parameters.
CALL db.awaitIndexes(600)
