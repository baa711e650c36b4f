package translator

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/cell"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

// output lays out the final query, from whose columns Go assembles documents.
type output struct {
	*builder
	query *sqlgen.Select
}

// noColumn stands for a column that a reading does not need.
const noColumn = -1

func (b *builder) output(s scope, needed pipeline.Fields) (*sqlgen.Select, *recordReading) {
	o := output{b, s.selection()}
	if s.inside != nil {
		o.query, s = &sqlgen.Select{From: s.query.From, Joins: s.query.Joins, Where: s.query.Where}, *s.inside
	}
	o.query.OrderBy = s.order
	return o.query, o.record("", s.doc, needed)
}

func (o output) column(hint string, e *expr) int {
	if e == nil || e == sqlgen.Null || !o.afford(searchWork(len(o.query.Columns)+len(hint))) {
		return noColumn
	}
	if i := slices.IndexFunc(o.query.Columns, func(c sqlgen.Column) bool { return c.Expr.Same(e) }); i >= 0 {
		return i
	}
	o.query.Add(o.ColumnName(nameOr(e, hint)), e)
	return len(o.query.Columns) - 1
}

func (o output) record(prefix string, r *record, needed pipeline.Fields) *recordReading {
	reading := &recordReading{}
	switch {
	case r.row != nil && r.row.cells != nil && !r.row.table.Reconciled:
		reading.row, reading.unchanged = o.row(r.row, needed), true
		for _, position := range cell.NewAssembler(r.row.table, reading.row.fields).Positions() {
			reading.row.cells = append(reading.row.cells, o.column("stored", r.row.cells[position]))
		}
		return reading
	case r.whole != nil:
		reading.whole = new(o.term(prefix+"document", *r.whole))
		return reading
	case r.open && (needed.All || slices.ContainsFunc(needed.Names, func(name string) bool { return r.index(name) < 0 })):
		o.decline(unlistedFields)
	case r.isUnordered() && (r.row == nil || r.row.table.Reconciled):
		o.decline(unorderedFields)
	case r.isUnordered():
		reading.row = o.row(r.row, pipeline.Fields{All: true})
	}
	for i, p := range r.places {
		if o.afford(searchWork(len(r.places)+len(needed.Names))) && needed.Has(p.name) {
			again := slices.ContainsFunc(r.places[:i], func(earlier place) bool { return earlier.name == p.name })
			when := presenceReading{condition: o.column("had_"+p.name, p.when.condition), letter: o.letter(p.when.letter)}
			reading.places = append(reading.places, placeReading{p.name, o.term(prefix+p.name, o.field(r, p.name)), when, again, p.original})
		}
	}
	return reading
}

func (o output) row(row *storedRow, needed pipeline.Fields) *rowReading {
	reading := &rowReading{table: row.table, layout: o.column("layout", row.layout), overflow: o.column("overflow", row.overflow)}
	if !needed.All {
		reading.fields = append([]string{}, needed.Names...)
	}
	return reading
}

func (o output) letter(l *letter) letterReading {
	if l == nil {
		return letterReading{layout: noColumn}
	}
	return letterReading{o.column("layout", l.layout), l.position}
}

func (o output) term(hint string, t term) termReading {
	switch {
	case t.fixed != nil:
		return termReading{fixed: t.fixed}
	case t.record != nil:
		return termReading{record: o.record(hint+".", t.record, pipeline.Fields{All: true})}
	}
	if !needsTag(t.Type) && !gaps.Within(t.Kinds) {
		t.letter = nil
	}
	reading := termReading{
		native: o.column(hint, t.sql), tag: o.column(hint+"_type", t.tag), nullable: t.Kinds.Has(value.Null),
		present: presenceReading{condition: o.column("has_"+hint, t.present), letter: o.letter(t.letter)},
	}
	// Ints come first, and one that is too large for its tag is read as a long.
	for class, kinds := range storedAs {
		if kinds &= t.Kinds; kinds != 0 {
			reading.tags[class] = cell.TagOf(kinds.First())
		}
	}
	if reading.tags[sqlfn.Real] == 0 {
		reading.tags[sqlfn.Real] = cell.Double
	}
	return reading
}

// presentation returns the final query for people: a column for each field, and no more.
func (b *builder) presentation(s scope) *sqlgen.Select {
	query := s.selection()
	query.OrderBy = s.order
	b.present(query, "", s.doc)
	if r := s.doc; r.open && r.whole != nil {
		query.Columns = []sqlgen.Column{{Name: "document", Expr: r.whole.sql}}
	} else if r.row != nil && r.row.cells != nil && r.row.table.Overflows && query.Columns != nil && r.open {
		query.Add(r.row.overflow.ColumnName(), r.row.overflow)
	}
	return query
}

func (b *builder) present(query *sqlgen.Select, prefix string, r *record) {
	for _, f := range r.fields {
		if f.Kinds.Within(missingKind) || !b.afford(searchWork(len(query.Columns)+len(prefix))) {
			continue
		}
		var t term
		reason := b.attempt(func() { t = b.solid(b.field(r, f.name)) })
		switch {
		case reason == nil:
			query.Add(b.ColumnName(prefix+f.name), t.sql)
		case f.record != nil:
			b.present(query, prefix+f.name+".", f.record)
		case r.whole != nil:
			query.Add(b.ColumnName(prefix+f.name), b.Call(sqlfn.JSONText, r.whole.sql, b.path(keyStep(f.name))))
		case r.row != nil && r.row.cells != nil && r.row.table.Position(f.name) >= 0:
			query.Add(b.ColumnName(prefix+f.name), r.row.cells[r.row.table.Position(f.name)])
		case r.row != nil && r.row.cells != nil:
			query.Add(b.ColumnName(prefix+f.name), b.Call(sqlfn.JSONText, r.row.overflow, b.path(keyStep(f.name))))
		default:
			b.declineWith(reason)
		}
	}
}
