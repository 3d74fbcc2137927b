// The unfinished DAGs that a running transaction is at work on. No parameters.
SHOW TRANSACTIONS YIELD metaData
RETURN metaData.hdag_unfinished AS dag
