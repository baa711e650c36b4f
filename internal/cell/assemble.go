package cell

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Assembler builds the documents of one table from its rows. It is not safe for concurrent use.
//
// Its methods take a row's layout and the text of its overflow column, which is empty
// for NULL. Both may be borrowed, as may the cells.
type Assembler struct {
	decoder   Decoder
	positions []int           // of the wanted columns, in table order
	usual     []source        // the wanted columns in the usual document order
	sources   []source        // every column, by position
	wanted    map[string]bool // nil for all fields

	orders map[string][]int // the overflow texts seen that hold only an order
	placed []bool
	ranks  map[string]int
}

// source is a column. Its cell is -1 if it is not wanted.
type source struct {
	name           string
	position, cell int
}

// NewAssembler returns an assembler of the given top-level fields, or of all if fields is nil.
func NewAssembler(t *table.Table, fields []string) *Assembler {
	a := &Assembler{sources: make([]source, len(t.Columns)), placed: make([]bool, len(t.Columns))}
	if fields != nil {
		a.wanted = make(map[string]bool, len(fields))
		for _, name := range fields {
			a.wanted[name] = true
		}
	}
	for position, column := range t.Columns {
		a.sources[position] = source{column.Name, position, -1}
		if a.wants(column.Name) {
			a.sources[position].cell = len(a.positions)
			a.positions = append(a.positions, position)
		}
	}
	order := t.Order
	if order == nil {
		order = a.positions
	}
	for _, position := range order {
		if a.sources[position].cell >= 0 {
			a.usual = append(a.usual, a.sources[position])
		}
	}
	return a
}

func (a *Assembler) wants(name string) bool { return a.wanted == nil || a.wanted[name] }

// Positions returns the columns whose cells [Assembler.Assemble] takes, in table order.
func (a *Assembler) Positions() []int { return a.positions }

// Assemble appends a row's fields to into, in document order.
func (a *Assembler) Assemble(into value.Document, layout string, cells []value.Value, overflow string) (value.Document, error) {
	if overflow != "" {
		return a.assembleIrregular(into, layout, cells, overflow)
	}
	for i := range a.usual {
		column := &a.usual[i]
		if tag := TagAt(layout, column.position); tag != Missing {
			v, err := a.decoder.Decode(tag, cells[column.cell])
			if err != nil {
				return into, column.failed(err)
			}
			into = into.Append(column.name, v)
		}
	}
	return into, nil
}

func (s *source) failed(err error) error { return fmt.Errorf("reading field %q: %w", s.name, err) }

func (a *Assembler) assembleIrregular(into value.Document, layout string, cells []value.Value, overflow string) (value.Document, error) {
	var err error
	a.walk(layout, overflow, func(field value.Field, column *source) {
		if column != nil && err == nil {
			if field.Value, err = a.decoder.Decode(TagAt(layout, column.position), cells[column.cell]); err != nil {
				err = column.failed(err)
			}
		}
		into = append(into, field)
	})
	return into, err
}

// Reorder sorts, in place, fields that were taken from a row into the order that
// its document has. Fields that the row lacks go last, and keep their order.
func (a *Assembler) Reorder(doc value.Document, layout, overflow string) {
	if a.ranks == nil {
		a.ranks = map[string]int{}
	}
	clear(a.ranks)
	a.walk(layout, overflow, func(field value.Field, _ *source) {
		if a.ranks[field.Name] == 0 {
			a.ranks[field.Name] = len(a.ranks) + 1
		}
	})
	rank := func(field value.Field) int { return cmp.Or(a.ranks[field.Name], len(a.ranks)+1) }
	slices.SortStableFunc(doc, func(x, y value.Field) int { return rank(x) - rank(y) })
}

// walk visits a row's wanted fields in document order: a column's by name alone, and
// an overflow field with its value and no column. Another program may have changed
// the row since its order was written, so what the order omits follows as usual.
func (a *Assembler) walk(layout, text string, visit func(value.Field, *source)) {
	overflow := a.decodeOverflow(text)
	clear(a.placed)
	visitColumn := func(column *source) {
		if column.cell >= 0 && !a.placed[column.position] && TagAt(layout, column.position) != Missing {
			a.placed[column.position] = true
			visit(value.Field{Name: column.name}, column)
		}
	}
	visitOverflow := func() {
		if field := overflow.Fields[0]; a.wants(field.Name) {
			visit(field, nil)
		}
		overflow.Fields = overflow.Fields[1:]
	}
	for _, position := range overflow.Order {
		if position >= 0 && position < len(a.sources) {
			visitColumn(&a.sources[position])
		} else if len(overflow.Fields) > 0 {
			visitOverflow()
		}
	}
	for i := range a.usual {
		visitColumn(&a.usual[i])
	}
	for len(overflow.Fields) > 0 {
		visitOverflow()
	}
}

// decodeOverflow remembers orders, since a table seldom has more than a few.
func (a *Assembler) decodeOverflow(text string) Overflow {
	const mostOrders = 256
	if order, known := a.orders[text]; known {
		return Overflow{Order: order}
	}
	overflow := a.decoder.DecodeOverflow(text)
	if len(overflow.Fields) == 0 && len(a.orders) < mostOrders {
		if a.orders == nil {
			a.orders = map[string][]int{}
		}
		a.orders[strings.Clone(text)] = overflow.Order
	}
	return overflow
}
