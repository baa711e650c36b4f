package translate

// Hints returns advice on what would make the statement faster.
func (q *Query) Hints() []string { return q.builder.hints }
