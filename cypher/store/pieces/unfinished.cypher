// The names whose nodes belong to no DAG, as one is being made or dropped, or that was interrupted. No parameters.
MATCH (mark:HdagUnfinished)
RETURN DISTINCT mark.dag AS dag
