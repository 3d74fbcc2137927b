// Deletes a name's marks. This waits for any piece that is being written, and bars its writer from more.
// $dag: the name
MATCH (mark:HdagUnfinished {dag: $dag})
DELETE mark
