package translator

import (
	"io"
	"strings"

	"github.com/agg2sql/agg2sql/internal/cell"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/value"
)

// A reading says which columns of a result make up a value. It is immutable.
type (
	recordReading struct {
		whole     *termReading
		row       *rowReading // of a changed document, it only tells the order of the places
		unchanged bool
		places    []placeReading
	}
	rowReading struct {
		table            *table.Table
		fields           []string // nil for all
		layout, overflow int
		cells            []int
	}
	placeReading struct {
		name            string
		value           termReading
		when            presenceReading
		again, original bool // the field has an earlier place; it has this one in its row
	}
	termReading struct {
		fixed       *value.Value
		record      *recordReading
		native, tag int
		tags        [sqlfn.Blob + 1]cell.Tag // by storage class, when there is no tag
		present     presenceReading
		nullable    bool
	}
	presenceReading struct {
		condition int
		letter    letterReading
	}
	letterReading struct{ layout, position int }
)

// reader assembles the documents of one run.
type reader struct {
	cells      []value.Value
	decoder    cell.Decoder
	assemblers map[*rowReading]*cell.Assembler
	stored     []value.Value
}

// Documents assembles the rows that the SQL of [Query.Bound] gives. An error that the
// SQL raised comes out with MongoDB's code.
func (q *Query) Documents(rows sqlite.Rows) value.Stream {
	r := &reader{cells: make([]value.Value, len(q.query.Columns)), assemblers: map[*rowReading]*cell.Assembler{}}
	doc := make(value.Document, 0, len(r.cells))
	r.stored = make([]value.Value, 0, len(r.cells))
	return func() (_ value.Document, err error) {
		if !rows.Next() {
			return nil, q.ending(rows.Err())
		}
		for i := range r.cells {
			r.cells[i] = rows.Cell(i)
		}
		doc, err = r.record(doc[:0], q.reading)
		return doc, err
	}
}

func (q *Query) ending(err error) error {
	if err == nil {
		return io.EOF
	}
	for _, raised := range q.builder.raised {
		if strings.Contains(err.Error(), raisedText(raised)) {
			return &raised
		}
	}
	return err
}

func (r *reader) cell(column int) value.Value {
	if column == noColumn {
		return value.OfNull()
	}
	return r.cells[column]
}

func (r *reader) assembler(row *rowReading) *cell.Assembler {
	assembler := r.assemblers[row]
	if assembler == nil {
		assembler = cell.NewAssembler(row.table, row.fields)
		r.assemblers[row] = assembler
	}
	return assembler
}

func (r *reader) record(doc value.Document, reading *recordReading) (value.Document, error) {
	row := reading.row
	switch {
	case reading.whole != nil:
		v, err := r.term(reading.whole)
		return append(doc, v.Document()...), err
	case reading.unchanged:
		r.stored = r.stored[:0]
		for _, column := range row.cells {
			r.stored = append(r.stored, r.cell(column))
		}
		return r.assembler(row).Assemble(doc, r.cell(row.layout).Text(), r.stored, r.cell(row.overflow).Text())
	}
	originals, end := 0, 0 // they are next to each other
	for i := range reading.places {
		p := &reading.places[i]
		if !r.holds(p.when) || p.again && doc.Index(p.name) >= 0 {
			continue
		}
		v, err := r.term(&p.value)
		if err != nil {
			return nil, err
		}
		if !v.IsMissing() {
			if doc = doc.Append(p.name, v); p.original {
				originals, end = originals+1, len(doc)
			}
		}
	}
	if row != nil {
		r.assembler(row).Reorder(doc[end-originals:end], r.cell(row.layout).Text(), r.cell(row.overflow).Text())
	}
	return doc, nil
}

func (r *reader) letter(l letterReading) cell.Tag {
	return cell.TagAt(r.cells[l.layout].Text(), l.position)
}

func (r *reader) holds(p presenceReading) bool {
	if p.letter.layout != noColumn {
		return r.letter(p.letter) != cell.Missing
	}
	return p.condition == noColumn || r.cells[p.condition].Truthy()
}

func (r *reader) term(t *termReading) (value.Value, error) {
	switch {
	case t.fixed != nil:
		return *t.fixed, nil
	case t.record != nil:
		fields, err := r.record(make(value.Document, 0, len(t.record.places)), t.record)
		return value.OfDocument(fields), err
	}
	native := r.cell(t.native)
	var tag cell.Tag
	switch kind := native.Kind(); {
	case kind == value.Null && t.nullable && r.holds(t.present):
		return native, nil
	case kind == value.Null:
		return value.Value{}, nil
	case t.present.letter.layout != noColumn:
		tag = r.letter(t.present.letter)
	case t.tag != noColumn:
		tag = cell.TagAt(r.cells[t.tag].Text(), 0)
	case kind == value.Long:
		tag = t.tags[sqlfn.Integer]
	case kind == value.Double:
		tag = t.tags[sqlfn.Real]
	default:
		tag = t.tags[sqlfn.Text]
	}
	return r.decoder.Decode(tag, native)
}
