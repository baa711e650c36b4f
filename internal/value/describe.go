package value

import (
	"strconv"
	"strings"
	"time"
)

// String returns the value much as mongosh prints it, shortened for use in a message.
func (v Value) String() string {
	const longest = 80
	var text strings.Builder
	v.write(&text, longest)
	if text.Len() <= longest {
		return text.String()
	}
	return strings.ToValidUTF8(text.String()[:longest], "") + "…"
}

// Describe returns the kind and the value, as in `string "abc"`, for what a message found.
func (v Value) Describe() string {
	if v.Is(Nullish | 1<<MinKey | 1<<MaxKey) {
		return v.kind.String()
	}
	return v.kind.String() + " " + v.String()
}

func (v Value) write(text *strings.Builder, longest int) {
	switch v.kind {
	case Object:
		fields := v.Document()
		writeList(text, "{}", len(fields), longest, func(i int) {
			quoted := strconv.Quote(fields[i].Name)
			text.WriteString(quoted[1:len(quoted)-1] + ": ")
			fields[i].Value.write(text, longest)
		})
	case Array:
		writeList(text, "[]", len(v.Array()), longest, func(i int) { v.Array()[i].write(text, longest) })
	default:
		text.WriteString(v.scalarText())
	}
}

func writeList(text *strings.Builder, brackets string, n, longest int, writeItem func(int)) {
	text.WriteByte(brackets[0])
	for i := 0; i < n && text.Len() <= longest; i++ {
		if i > 0 {
			text.WriteString(", ")
		}
		writeItem(i)
	}
	text.WriteByte(brackets[1])
}

func (v Value) scalarText() string {
	switch v.kind {
	case Missing, Undefined, Null, MinKey, MaxKey:
		return v.kind.String()
	case Int, Long:
		return strconv.FormatInt(v.Int64(), 10)
	case Double:
		return strconv.FormatFloat(v.Float64(), 'g', -1, 64)
	case Decimal:
		return v.Decimal128().String()
	case String, Symbol, Code:
		return strconv.Quote(v.Text())
	case Date:
		return time.UnixMilli(v.Int64()).UTC().Format("2006-01-02T15:04:05.999Z")
	case ObjectID:
		return v.ObjectID().Hex()
	case Regex:
		pattern, options := v.Regex()
		return "/" + pattern + "/" + options
	default:
		return v.Raw().String()
	}
}
