package pipeline

// Group gives one document for each distinct key, in the order of the keys. A missing
// key counts as null. Of keys that are equal, such as 1 and 1.0, the first one is kept.
type Group struct {
	KeyName string // the field that receives the key
	Key     Expr
	Fields  []Accumulation
}

// Accumulation is one field that a [Group] computes.
type Accumulation struct {
	Name string
	Call *Call
}

func (g *Group) reads(Fields) (needed Fields) {
	needed.addExpr(g.Key)
	for _, field := range g.Fields {
		needed.addExpr(field.Call)
	}
	return needed
}
