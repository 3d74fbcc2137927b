// Deletes edges. Run mend and then sweep next.
// $rows: the edges' element ids
UNWIND $rows AS id
MATCH ()-[e]->() WHERE elementId(e) = id
DELETE e
