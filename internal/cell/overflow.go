package cell

import (
	"strconv"
	"strings"

	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/value"
)

// orderKey holds, in the overflow object, the order of a row whose fields are not
// in the table's usual order followed by the overflow fields.
const orderKey = "$order"

// NextOverflow stands in an order for the next field of the overflow object.
// Any other entry is the position of a column.
const NextOverflow = -1

// Overflow is the content of a row's overflow column.
type Overflow struct {
	Fields value.Document
	Order  []int // nil for the usual order
}

// EncodeOverflow returns the native value of an overflow column, valid until [Encoder.Reset].
func (e *Encoder) EncodeOverflow(overflow Overflow) value.Value {
	if len(overflow.Fields) == 0 && len(overflow.Order) == 0 {
		return value.OfNull()
	}
	out := e.buffer
	out = append(out, '{')
	if len(overflow.Order) > 0 {
		out = append(out, `"`+orderKey+`":[`...)
		for _, position := range overflow.Order {
			out = append(strconv.AppendInt(out, int64(position), 10), ',')
		}
		out[len(out)-1] = ']'
		if len(overflow.Fields) > 0 {
			out = append(out, ',')
		}
	}
	return e.keep(append(appendMembers(out, overflow.Fields), '}'))
}

// DecodeOverflow is the inverse of [Encoder.EncodeOverflow], given the column's text,
// which is empty for NULL and may be borrowed. Text that is no JSON object can only
// be another program's, and is kept as a field named after the column.
func (d *Decoder) DecodeOverflow(text string) Overflow {
	if text == "" {
		return Overflow{}
	}
	p := &d.parser
	p.inOverflow, p.order = true, value.Value{}
	parsed, err := p.parse(d.texts.copyOf(text), mostCellValues)
	p.inOverflow = false
	if err != nil || parsed.Kind() != value.Object {
		return Overflow{Fields: value.Document{{Name: table.OverflowColumn, Value: value.OfString(strings.Clone(text))}}}
	}
	overflow := Overflow{Fields: parsed.Document()}
	if entries := p.order.Array(); len(entries) > 0 {
		overflow.Order = make([]int, len(entries))
		for i, entry := range entries {
			overflow.Order[i] = int(entry.Int64())
		}
	}
	return overflow
}
