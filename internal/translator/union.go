package translator

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
)

func (b *builder) unionWith(in scope, step *pipeline.UnionWith) scope {
	other := b.subPipeline(step.From, step.Stages)
	return b.emitUnion(b.union(in, other, true))
}

// emitUnion ends a stage with a union. Within one arm a later condition may be constant,
// so it must stay out of the arms if it could skip their checks.
func (b *builder) emitUnion(rows scope) scope {
	out := b.emit(rows.selection(), rows)
	if len(b.raised) > 0 {
		out.checked = append(out.checked, out.query)
	}
	return out
}

// subPipeline translates a pipeline within the current stage.
func (b *builder) subPipeline(collection string, stages []pipeline.Stage) scope {
	stage, prefix, doc, field, checks := b.stage, b.prefix, b.doc, b.inField, b.checks
	defer func() { b.stage, b.prefix, b.doc, b.inField, b.checks = stage, prefix, doc, field, checks }()
	b.prefix = b.cteName("") + "_"
	s := b.collection(collection)
	for len(stages) > 0 && b.declined == nil {
		var taken int
		s, taken = b.step(s, stages)
		stages = stages[taken:]
	}
	return s
}

// uniting builds the two arms of a UNION ALL together.
type uniting struct {
	*builder
	arms   [2]*sqlgen.Select
	source *sqlgen.Source
}

// union returns the rows of two scopes. Those of the first come first if it is to be ordered so,
// and otherwise the caller must put keys before the order.
func (b *builder) union(first, second scope, firstFirst bool) scope {
	u := &uniting{builder: b, arms: [2]*sqlgen.Select{first.selection(), second.selection()}}
	u.arms[0].UnionAll = u.arms[1]
	u.source = sqlgen.CTE(b.cteName("both"), u.arms[0]).Use()
	out := scope{from: u.source, doc: u.record("", first.doc, second.doc), empty: first.empty && second.empty}
	if firstFirst {
		out.order = ascending(u.column("arm", sqlgen.False, sqlgen.True))
	}
	for arm, s := range [...]scope{first, second} {
		for _, key := range s.order {
			parts := [...]*expr{sqlgen.Null, sqlgen.Null}
			parts[arm] = key.Expr
			key.Expr = u.column(nameOr(key.Expr, "row_id"), parts[0], parts[1])
			out.order = append(out.order, key)
		}
	}
	// Within one arm a later check may be constant, and so run even with no rows.
	out.checked, out.filtered = slices.Concat(first.checked, second.checked), true
	return out
}

func (u *uniting) column(hint string, first, second *expr) *expr {
	if !u.afford(searchWork(len(u.arms[0].Columns) + len(hint))) {
		return sqlgen.Null
	}
	name := u.arms[0].Add(u.ColumnName(hint), first)
	u.arms[1].Columns = append(u.arms[1].Columns, sqlgen.Column{Name: name, Expr: second})
	return u.source.Column(name)
}

func (u *uniting) record(prefix string, first, second *record) *record {
	if first.open || second.open || first.isUnordered() || second.isUnordered() {
		u.decline(unorderedFields)
		return &record{}
	}
	out, places := &record{}, len(first.places)+len(second.places)
	if !u.afford(places * searchWork(places)) {
		return out
	}
	for _, f := range slices.Concat(first.fields, second.fields) {
		if out.index(f.name) >= 0 {
			continue
		}
		x, y := u.field(first, f.name), u.field(second, f.name)
		var both term
		if x.record != nil && y.record != nil {
			both = u.record(prefix+f.name+".", x.record, y.record).asTerm()
		} else {
			both = u.blend([]term{x, y}, func(parts []*expr) *expr { return u.column(prefix+f.name, parts[0], parts[1]) })
		}
		out.fields = append(out.fields, field{name: f.name, term: both.named(f.name)})
	}
	out.places = u.places(first.places, second.places)
	return out
}

// places returns one list of places that has those of each arm in their order.
func (u *uniting) places(first, second []place) (merged []place) {
	type shared struct {
		name string
		when [2]*expr
	}
	var all []shared
	for _, p := range first {
		all = append(all, shared{p.name, [2]*expr{u.holds(p.when), sqlgen.False}})
	}
	next := 0
	for _, p := range second {
		if at := slices.IndexFunc(all[next:], func(s shared) bool { return s.name == p.name }); at >= 0 {
			next += at
		} else {
			all = slices.Insert(all, next, shared{p.name, [2]*expr{sqlgen.False, sqlgen.False}})
		}
		all[next].when[1] = u.holds(p.when)
		next++
	}
	for i, s := range all {
		p := place{name: s.name}
		// The last place of a field needs no condition: it applies where no other did.
		if slices.ContainsFunc(all[i+1:], func(later shared) bool { return later.name == s.name }) {
			p.when.condition = u.column("had_"+s.name, s.when[0], s.when[1])
		}
		merged = append(merged, p)
	}
	return merged
}
