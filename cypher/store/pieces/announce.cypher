// Tells other clients that this transaction is at work on an unfinished DAG, so that they leave it alone.
// $dag: the DAG's name
CALL tx.setMetaData({hdag_unfinished: $dag})
