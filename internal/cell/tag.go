// Package cell converts between BSON values and what SQLite holds: a tag letter and a
// native value, which is a value.Value of kind Null, Long, Double, String (TEXT) or
// Binary (BLOB). docs/storage.md describes the format.
package cell

import "github.com/agg2sql/agg2sql/internal/value"

// Tag says which BSON value a native value stands for.
type Tag byte

// The letters are part of the file format.
const (
	Missing  Tag = '-' // NULL
	Null     Tag = 'n' // NULL
	Int      Tag = 'i' // INTEGER
	Long     Tag = 'l' // INTEGER
	Bool     Tag = 'b' // INTEGER, 0 or 1
	Date     Tag = 't' // INTEGER, milliseconds since the Unix epoch
	Double   Tag = 'f' // REAL
	String   Tag = 's' // TEXT
	ObjectID Tag = 'r' // TEXT, lowercase hex
	Object   Tag = 'o' // TEXT, lossless JSON
	Array    Tag = 'a' // TEXT, lossless JSON
	Decimal  Tag = 'm' // TEXT
	Binary   Tag = 'y' // BLOB, binary data of subtype 0
	Other    Tag = 'x' // BLOB, the BSON type byte and then the value's bytes
)

var usualTags = [...]Tag{
	value.Missing: Missing, value.Null: Null, value.Int: Int, value.Long: Long,
	value.Bool: Bool, value.Date: Date, value.Double: Double, value.String: String,
	value.ObjectID: ObjectID, value.Object: Object, value.Array: Array,
	value.Decimal: Decimal, value.Binary: Binary,
}

// TagOf returns the usual tag of a kind. Some doubles, decimals and binaries are [Other] instead.
func TagOf(kind value.Kind) Tag {
	if int(kind) < len(usualTags) && usualTags[kind] != 0 {
		return usualTags[kind]
	}
	return Other
}

// Kind is the inverse of [TagOf]. [Other] has no one kind, and gives Missing.
func (t Tag) Kind() value.Kind {
	for kind, usual := range usualTags {
		if usual == t && t != 0 {
			return value.Kind(kind)
		}
	}
	return value.Missing
}

// String returns the letter.
func (t Tag) String() string { return string(rune(t)) }

// TagAt returns the tag of a column in a layout, which ends early in a row that is
// older than the column.
func TagAt(layout string, position int) Tag {
	if position < len(layout) {
		return Tag(layout[position])
	}
	return Missing
}
