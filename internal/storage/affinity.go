package storage

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/value"
)

// affinity is the storage class to which SQLite converts what is written to a column.
// Only a column that another program declared has one.
type affinity string

const (
	noAffinity      affinity = ""
	textAffinity    affinity = "TEXT"
	realAffinity    affinity = "REAL"
	numericAffinity affinity = "INTEGER or NUMERIC"
)

func affinityOf(declaredType string) affinity {
	has := func(part string) bool { return strings.Contains(fold(declaredType), part) }
	switch {
	case has("int"):
		return numericAffinity
	case has("char"), has("clob"), has("text"):
		return textAffinity
	case has("blob"), declaredType == "":
		return noAffinity
	case has("real"), has("floa"), has("doub"): //nolint:misspell // SQLite looks for these four letters
		return realAffinity
	default:
		return numericAffinity
	}
}

// converts reports whether a native value might not come back as it went in.
func (a affinity) converts(native value.Value) bool {
	switch f := native.Float64(); native.Kind() {
	case value.Long:
		return a != numericAffinity
	case value.Double:
		return a == textAffinity || f == 0 && math.Signbit(f) || a == numericAffinity && f == math.Trunc(f)
	case value.String:
		return a != textAffinity && looksNumeric(native.Text())
	default:
		return false
	}
}

func looksNumeric(text string) bool {
	text, _, _ = strings.Cut(text, "\x00")
	_, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	return !errors.Is(err, strconv.ErrSyntax) && strings.ContainsAny(text, "0123456789")
}

func (a affinity) refusal(t *table.Table, field value.Field) error {
	return fault.New(fault.TypeMismatch,
		"collection %q cannot hold %s in field %q: another program declared that column %s, so SQLite would convert the value",
		t.Collection, field.Value.Describe(), field.Name, a)
}
