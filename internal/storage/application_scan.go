package storage

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/value"
)

// applicationScan reads the rows of an application's table, each column as a field.
type applicationScan struct {
	rows    sqlite.Rows
	columns []table.Column
	doc     value.Document
	fits    []uint8 // for each column, a bit for each [fit] that its cells have had
}

func startApplicationScan(ctx context.Context, conn sqlite.Conn, t *table.Table, fields []string) (_ *applicationScan, err error) {
	s := &applicationScan{}
	var selected, keys []string
	for _, column := range t.Columns {
		if fields == nil || slices.Contains(fields, column.Name) {
			// The sign hides the declared type from a driver that would convert the cell.
			s.columns, selected = append(s.columns, column), append(selected, "+t."+sqlite.QuoteName(column.Name))
		}
	}
	query := "SELECT " + cmp.Or(strings.Join(selected, ", "), "1") + " FROM main." + sqlite.QuoteName(t.Name) + " AS t"
	for _, key := range t.Key {
		keys = append(keys, "t."+sqlite.QuoteName(key))
	}
	if keys != nil {
		query += " ORDER BY " + strings.Join(keys, ", ")
	}
	s.fits = make([]uint8, len(s.columns))
	s.rows, err = conn.Query(ctx, query)
	return s, err
}

func (s *applicationScan) next() (value.Document, error) {
	if !s.rows.Next() {
		return nil, cmp.Or(s.rows.Err(), io.EOF)
	}
	s.doc = s.doc[:0]
	for i := range s.columns {
		v, how := interpret(s.columns[i].Meaning, s.rows.Cell(i))
		s.doc, s.fits[i] = append(s.doc, value.Field{Name: s.columns[i].Name, Value: v}), s.fits[i]|1<<how
	}
	return s.doc, nil
}

// surveyApplication completes a description with what the rows really hold.
func surveyApplication(ctx context.Context, conn sqlite.Conn, t *table.Table) error {
	scan, err := startApplicationScan(ctx, conn, t, nil)
	if err != nil {
		return err
	}
	// One observer for each column, so that a wide table lists them all.
	observers := make([]*shape.Observer, len(t.Columns))
	for i := range observers {
		observers[i] = shape.NewObserver(nil)
	}
	t.Shape = &shape.Type{}
	err = value.Stream(scan.next).Each(func(doc value.Document) error {
		t.Shape.Kinds = value.SetOf(value.Object)
		for i := range doc {
			observers[i].Observe(doc[i].Value)
		}
		return nil
	})
	if err != nil {
		return errors.Join(err, scan.rows.Close())
	}
	for i := range t.Columns {
		column, types := &t.Columns[i], observers[i].Type()
		had := func(how fit) bool { return scan.fits[i]&(1<<how) != 0 }
		if column.Meaning == table.JSON && types.Kinds.Meets(value.SetOf(value.Object, value.Array)) && !types.IsAnything() {
			types.Traits |= shape.LooseJSON
		}
		// SQL converts every cell of a column alike.
		converted := column.Meaning == table.DateText && types.Kinds.Has(value.Date)
		column.LongDates = had(longDate)
		mixed := had(longDate) && had(shortDate) || converted && !types.Kinds.Within(value.SetOf(value.Date, value.Null))
		column.ScanOnly = had(onlyInGo) || mixed
		t.Shape.Fields = append(t.Shape.Fields, shape.Field{Name: column.Name, Type: types})
	}
	return nil
}
