package cell

import (
	"strings"

	"github.com/agg2sql/agg2sql/internal/value"
)

// Reconcile returns the tag of a cell that another program may have written, given
// the letter in its row's layout and its column's usual tag, which may be 0. The cell
// wins: the letter only chooses among the tags that its storage class can have.
//
// The hint is the letter, or the usual tag where the letter is '-' or 'n'. Then:
//
//	NULL     '-' if the letter is '-', else 'n'
//	INTEGER  't' or 'l' if hinted; 'b' if hinted and 0 or 1; 'i' within 32 bits; else 'l'
//	REAL     'f'
//	TEXT     'o' or 'a' by its first character, { or [, if either is hinted;
//	         'r' if hinted and 24 lowercase hex digits; 'm' if hinted; else 's'
//	BLOB     'x' if hinted, else 'y'
//
// That much SQL can restate. If the content then cannot be decoded under its tag, the
// cell is a string or binary data instead, and malformed is true.
func Reconcile(letter, usual Tag, native value.Value) (tag Tag, malformed bool) {
	hint := letter
	if letter == Missing || letter == Null {
		hint = usual
	}
	switch native.Kind() {
	case value.Long, value.Int:
		return reconcileInteger(hint, native.Int64()), false
	case value.Double:
		return Double, false
	case value.String:
		return reconcileText(hint, native.Text())
	case value.Binary:
		if hint == Other && isOther(parseTypedBSON(viewBytes(native.Text()))) {
			return Other, false
		}
		return Binary, hint == Other
	default:
		if letter == Missing {
			return Missing, false
		}
		return Null, false
	}
}

func reconcileInteger(hint Tag, n int64) Tag {
	switch {
	case hint == Date, hint == Long, hint == Bool && (n == 0 || n == 1):
		return hint
	case n == int64(int32(n)):
		return Int
	default:
		return Long
	}
}

func reconcileText(hint Tag, text string) (tag Tag, malformed bool) {
	switch hint {
	case Object, Array:
		if !strings.HasPrefix(text, "{") && !strings.HasPrefix(text, "[") {
			break
		}
		if v, err := ParseJSON(text); err == nil && v.Is(1<<value.Object|1<<value.Array) {
			return TagOf(v.Kind()), false
		}
		return String, true
	case ObjectID:
		if !parseObjectID(text).IsMissing() && !strings.ContainsAny(text, "ABCDEF") {
			return ObjectID, false
		}
	case Decimal:
		if parseDecimal(text).IsMissing() {
			return String, true
		}
		return Decimal, false
	default:
	}
	return String, false
}

// isOther reports whether v is a value that has no better tag than [Other].
func isOther(v value.Value) bool {
	tag, _ := Encode(v)
	return tag == Other
}
