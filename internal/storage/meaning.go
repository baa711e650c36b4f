package storage

import (
	"encoding/json"
	"math"
	"strings"

	"github.com/agg2sql/agg2sql/internal/cell"
	"github.com/agg2sql/agg2sql/internal/syntax"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/value"
)

// meaningOf goes by the first word of a declared type, as in TIMESTAMP WITH TIME ZONE or DATETIME(3).
func meaningOf(declaredType string) table.Meaning {
	word, _, _ := strings.Cut(strings.ReplaceAll(fold(declaredType), "(", " "), " ")
	switch word {
	case "boolean", "bool":
		return table.Boolean
	case "date", "datetime", "timestamp", "timestamptz":
		return table.DateText
	case "json", "jsonb":
		return table.JSON
	}
	return table.AsStored
}

// fit is how well SQL can follow the way in which a cell was read.
type fit int

const (
	exactInSQL fit = iota
	shortDate      // date text that SQL's own functions read, with no seconds
	longDate       // date text that they would round or refuse
	onlyInGo
)

// interpret returns the value that a cell stands for, which owns its memory.
func interpret(meaning table.Meaning, native value.Value) (value.Value, fit) {
	stored := native
	switch native.Kind() {
	case value.Null:
		return native, exactInSQL
	case value.Long:
		stored = value.OfInteger(native.Int64())
	case value.String:
		stored = value.OfString(strings.Clone(native.Text()))
	}
	switch meaning {
	case table.Boolean:
		return interpretBoolean(stored)
	case table.DateText:
		return interpretDateText(stored)
	case table.UnixSeconds:
		return interpretEpoch(stored, 1000)
	case table.UnixMillis:
		return interpretEpoch(stored, 1)
	case table.JSON:
		return interpretJSON(stored)
	}
	return stored, exactInSQL
}

func interpretBoolean(v value.Value) (value.Value, fit) {
	switch text := fold(v.Text()); {
	case v.Kind() == value.Int && v.Int64()&^1 == 0:
		return value.OfBool(v.Int64() == 1), exactInSQL
	case v.Kind() == value.String && (text == "true" || text == "t" || text == "false" || text == "f"):
		return value.OfBool(text[0] == 't'), onlyInGo
	}
	return v, exactInSQL
}

func interpretEpoch(v value.Value, millisInUnit int64) (value.Value, fit) {
	const farthest = 1 << 62
	switch millis := v.Float64() * float64(millisInUnit); {
	case !v.IsNumber() || !(math.Abs(millis) < farthest):
		return v, onlyInGo
	case v.Kind() == value.Double:
		return value.OfDate(int64(math.Round(millis))), onlyInGo
	}
	return value.OfDate(v.Int64() * millisInUnit), exactInSQL
}

func interpretJSON(v value.Value) (value.Value, fit) {
	text := v.Text()
	if v.Kind() != value.String {
		return v, exactInSQL
	}
	// A key that starts with $ is spelled otherwise in our own JSON, which is what SQL expects.
	if mayHaveDollarKey(text) {
		if parsed, err := syntax.Parse(text); err == nil && json.Valid([]byte(text)) {
			return parsed, onlyInGo
		}
		return v, exactInSQL
	}
	switch parsed, err := cell.ParseJSON(text); {
	case err != nil:
		return v, exactInSQL
	case parsed.Is(1<<value.Object|1<<value.Array) && !hasOddText(text):
		return parsed, exactInSQL
	default:
		return parsed, onlyInGo
	}
}
