// Locks a writer's mark until the transaction ends. Returns no key if the mark has been taken away.
// $dag: the name; $writer: the writer's key
MATCH (mark:HdagUnfinished {dag: $dag, writer: $writer})
SET mark.dag = $dag
RETURN mark.writer AS writer
