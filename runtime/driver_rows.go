package runtime

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"fmt"
	"io"
	"reflect"
	"slices"
	"time"

	"github.com/agg2sql/agg2sql/internal/format"
	"github.com/agg2sql/agg2sql/internal/spill"
	"github.com/agg2sql/agg2sql/internal/value"
)

// driverRows presents documents as rows, with a column for each top-level field.
type driverRows struct {
	next      value.Stream
	close     func() error
	names     []string
	kinds     []value.Kinds
	positions map[string]int
}

var nullKinds = value.SetOf(value.Missing, value.Null, value.Undefined)

// newDriverRows streams where one statement tells the fields. Otherwise only
// the results can, so it reads them all.
func newDriverRows(ctx context.Context, cursor *Cursor) (driver.Rows, error) {
	r := &driverRows{positions: map[string]int{}, close: func() error { return cursor.Close(ctx) }}
	r.next = func() (value.Document, error) {
		if cursor.Next(ctx) {
			return cursor.current, nil
		}
		if err := cursor.Err(); err != nil {
			return nil, err
		}
		return nil, io.EOF
	}
	if query := cursor.job.wholeQuery; query != nil {
		if fields, known := query.Fields(); known {
			r.names, r.kinds = make([]string, 0, len(fields)), make([]value.Kinds, 0, len(fields))
			for _, field := range fields {
				r.widen(field.Name, field.Type.Kinds)
			}
			return r, nil
		}
	}
	spool := cursor.job.spool(ctx)
	if err := r.observe(spool); err != nil {
		spool.Close()
		_ = r.close() // the first error is the one to tell
		return nil, err
	}
	r.next = spool.Documents()
	r.close = func() error {
		spool.Close()
		return nil // the cursor closed itself at its end
	}
	return r, nil
}

func (r *driverRows) widen(name string, kinds value.Kinds) int {
	position, found := r.positions[name]
	if !found {
		position = len(r.names)
		r.positions[name], r.names, r.kinds = position, append(r.names, name), append(r.kinds, 0)
	}
	r.kinds[position] |= kinds
	return position
}

// observe finds the columns of all the results, which it keeps in the spool.
func (r *driverRows) observe(spool *spill.Spool) error {
	holders := map[int]int{} // how many documents have each column
	count := 0
	err := r.next.Each(func(doc value.Document) error {
		for _, field := range doc {
			if position := r.widen(field.Name, value.SetOf(field.Value.Kind())); holders[position] == count {
				holders[position]++
			}
		}
		count++
		return spool.Add(doc)
	})
	for position := range r.kinds {
		if holders[position] < count {
			r.kinds[position] |= value.SetOf(value.Missing)
		}
	}
	return err
}

func (r *driverRows) Columns() []string { return r.names }

func (r *driverRows) Close() error { return r.close() }

func (r *driverRows) Next(row []driver.Value) error {
	doc, err := r.next()
	if err != nil {
		return err
	}
	clear(row)
	for i, field := range slices.Backward(doc) { // of two fields with one name, the first counts
		if i >= len(r.names) || r.names[i] != field.Name {
			var found bool
			if i, found = r.positions[field.Name]; !found {
				return fmt.Errorf("a result has the field %q, which is not among the columns %q", field.Name, r.names)
			}
		}
		row[i] = driverValue(field.Value)
	}
	return nil
}

func driverValue(v value.Value) driver.Value {
	switch v.Kind() {
	case value.Missing, value.Null, value.Undefined:
		return nil
	case value.Int, value.Long:
		return v.Int64()
	case value.Double:
		return v.Float64()
	case value.Decimal:
		return v.Decimal128().String()
	case value.String, value.Symbol:
		return v.Text()
	case value.Bool:
		return v.Bool()
	case value.Date:
		return time.UnixMilli(v.Int64()).UTC()
	case value.ObjectID:
		return v.ObjectID().Hex()
	case value.Binary:
		return []byte(v.BinaryPayload())
	default:
		return string(format.AppendRelaxed(nil, v))
	}
}

type columnType struct {
	kinds           value.Kinds
	name            string
	plain, nullable reflect.Type
}

func columnTypeOf[Plain, Nullable any](name string, kinds ...value.Kind) columnType {
	return columnType{value.SetOf(kinds...), name, reflect.TypeFor[Plain](), reflect.TypeFor[Nullable]()}
}

// A column has the first of these types that covers its values.
var columnTypes = []columnType{
	columnTypeOf[any, any](""),
	columnTypeOf[int64, sql.NullInt64]("INTEGER", value.Int, value.Long),
	columnTypeOf[float64, sql.NullFloat64]("REAL", value.Int, value.Long, value.Double),
	columnTypeOf[string, sql.NullString]("DECIMAL", value.Int, value.Long, value.Double, value.Decimal),
	columnTypeOf[string, sql.NullString]("TEXT", value.String, value.Symbol, value.ObjectID),
	columnTypeOf[bool, sql.NullBool]("BOOLEAN", value.Bool),
	columnTypeOf[time.Time, sql.NullTime]("DATETIME", value.Date),
	columnTypeOf[[]byte, []byte]("BLOB", value.Binary),
	columnTypeOf[string, sql.NullString]("JSON", value.Object, value.Array, value.Timestamp, value.Regex,
		value.MinKey, value.MaxKey, value.DBPointer, value.Code, value.CodeWithScope),
}

func (r *driverRows) columnType(i int) columnType {
	for _, t := range columnTypes {
		if r.kinds[i].Within(t.kinds | nullKinds) {
			return t
		}
	}
	return columnTypes[0]
}

func (r *driverRows) ColumnTypeDatabaseTypeName(i int) string { return r.columnType(i).name }

func (r *driverRows) ColumnTypeNullable(i int) (nullable, ok bool) {
	return r.kinds[i].Meets(nullKinds), true
}

func (r *driverRows) ColumnTypeScanType(i int) reflect.Type {
	if r.kinds[i].Meets(nullKinds) {
		return r.columnType(i).nullable
	}
	return r.columnType(i).plain
}
