package storage

import (
	"context"
	"strings"

	"github.com/agg2sql/agg2sql/internal/cell"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/value"
	"go.mongodb.org/mongo-driver/v2/bson"
)

// mostColumns bounds the width of a table. Further fields go to the overflow column.
const mostColumns = 200

// inserter turns documents into rows.
type inserter struct {
	*target
	batch batch
	ids   idChecker

	positions  map[string]int  // of the columns, by field name
	taken      map[string]bool // the folded names that no new column may have
	affinities []affinity      // by position
	ranks      []int           // by position, the place in the usual order
	listed     int             // how many fields the shape listed when ranks was made

	// These describe the present document, and are reused.
	withID   value.Document
	places   []int // by field: a column's position, or cell.NextOverflow
	layout   []byte
	overflow value.Document

	lastLayout string
}

func newInserter(t *target) *inserter {
	in := &inserter{target: t, batch: batch{target: t}, positions: map[string]int{}, taken: map[string]bool{}}
	in.ids = newIDChecker(&in.batch)
	in.affinities = make([]affinity, len(t.table.Columns))
	for position, column := range t.table.Columns {
		in.positions[column.Name], in.taken[fold(column.Name)] = position, true
		if column.Declared {
			in.affinities[position] = affinityOf(t.before.schema.column(column.Name).declaredType)
		}
	}
	for _, column := range t.before.schema.columns {
		if column.generated {
			in.taken[fold(column.name)] = true
		}
	}
	return in
}

// add queues a document's row, and returns its _id.
func (in *inserter) add(ctx context.Context, doc value.Document) (id value.Value, err error) {
	if id, err = idOf(doc); err != nil {
		return id, err
	}
	if id.IsMissing() {
		id = value.OfObjectID(bson.NewObjectID())
		in.withID = append(append(in.withID[:0], value.Field{Name: idField, Value: id}), doc...)
		doc = in.withID
	}
	size, err := checkLimits(doc)
	if err != nil {
		return id, err
	}
	if err := in.ids.check(ctx, id); err != nil {
		return id, err
	}
	if err := in.describe(ctx, doc); err != nil {
		return id, err
	}
	if err := in.encode(doc, in.batch.addRow(id, size)); err != nil {
		return id, err
	}
	if in.batch.isFull() {
		err = in.batch.flush(ctx)
	}
	return id, err
}

// describe widens the table's description to cover a document, which can then be encoded.
func (in *inserter) describe(ctx context.Context, doc value.Document) error {
	for _, index := range in.indexes {
		if err := index.checkEnforceable(doc); err != nil {
			return err
		}
	}
	if err := in.place(ctx, doc); err != nil {
		return err
	}
	in.observer.Observe(value.OfDocument(doc))
	if len(in.ranks) != len(in.table.Columns) || in.listed != len(in.table.Shape.Fields) {
		in.rank()
	}
	return nil
}

// place finds the column of each field, and adds those that are due.
func (in *inserter) place(ctx context.Context, doc value.Document) error {
	previous := in.places
	in.places = in.places[:0]
	for i := range doc {
		name := doc[i].Name
		if i < len(previous) && previous[i] >= 0 && in.table.Columns[previous[i]].Name == name {
			in.places = append(in.places, previous[i])
			continue
		}
		position, found := in.positions[name]
		if !found {
			position = cell.NextOverflow
			if in.deservesColumn(name) {
				// The rows that wait have the old width.
				if err := in.batch.flush(ctx); err != nil {
					return err
				}
				position = in.addColumn(strings.Clone(name))
			}
		}
		in.places = append(in.places, position)
	}
	return nil
}

// deservesColumn is false for a field that may already be in some row's overflow,
// since a field must have one home.
func (in *inserter) deservesColumn(name string) bool {
	return len(in.table.Columns) < mostColumns && suitsColumn(name) && !in.taken[fold(name)] &&
		in.table.Shape.Field(name).Kinds == value.SetOf(value.Missing)
}

func (in *inserter) addColumn(name string) (position int) {
	t := in.table
	position = len(t.Columns)
	t.Columns, t.Order = append(t.Columns, table.Column{Name: name}), append(t.Order, position)
	in.positions[name], in.taken[fold(name)] = position, true
	in.affinities = append(in.affinities, noAffinity)
	return position
}

func (in *inserter) rank() {
	alignOrder(in.table)
	in.ranks, in.listed = make([]int, len(in.table.Columns)), len(in.table.Shape.Fields)
	for rank, position := range in.table.Order {
		in.ranks[position] = rank
	}
}

// encode fills a row that is all NULL: a cell for each column, the layout and the overflow.
func (in *inserter) encode(doc value.Document, row []value.Value) error {
	in.layout, in.overflow = in.layout[:0], in.overflow[:0]
	lastRank, departs := -1, false
	for i, position := range in.places {
		for len(in.layout) <= position {
			in.layout = append(in.layout, byte(cell.Missing))
		}
		// Of two fields with one name, the first has the column.
		if position == cell.NextOverflow || in.layout[position] != byte(cell.Missing) {
			in.places[i], in.overflow, lastRank = cell.NextOverflow, append(in.overflow, doc[i]), len(in.ranks)
			continue
		}
		tag, native := in.batch.encoder.Encode(doc[i].Value)
		if a := in.affinities[position]; a != noAffinity && a.converts(native) {
			return a.refusal(in.table, doc[i])
		}
		row[position], in.layout[position] = native, byte(tag)
		departs, lastRank = departs || in.ranks[position] < lastRank, in.ranks[position]
	}
	if string(in.layout) != in.lastLayout {
		in.lastLayout = string(in.layout)
	}
	overflow := cell.Overflow{Fields: in.overflow}
	if departs {
		overflow.Order, in.table.Reordered = in.places, true
	}
	in.table.Overflows = in.table.Overflows || len(in.overflow) > 0
	row[len(row)-2], row[len(row)-1] = value.OfString(in.lastLayout), in.batch.encoder.EncodeOverflow(overflow)
	return nil
}
