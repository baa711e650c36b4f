package evaluator

import (
	"crypto/md5"
	encoding "encoding/binary"
	"math"
	"strconv"

	"github.com/agg2sql/agg2sql/internal/arith"
	"github.com/agg2sql/agg2sql/internal/value"
)

// hashTags stand for the types in what MongoDB hashes. That of undefined is 0.
var hashTags = map[value.Kind]int32{
	value.MinKey: -1, value.Null: 5, value.Int: 10, value.Long: 10, value.Double: 10, value.Decimal: 10,
	value.String: 15, value.Symbol: 15, value.Object: 20, value.Array: 25, value.Binary: 30,
	value.ObjectID: 35, value.Bool: 40, value.Date: 45, value.Timestamp: 47, value.Regex: 50,
	value.DBPointer: 55, value.Code: 60, value.CodeWithScope: 65, value.MaxKey: 127,
}

func hashedIndexKey(v value.Value) value.Value {
	seed := make([]byte, 4, 64)
	digest := md5.Sum(appendHashed(seed, "", v.OrNull()))
	return value.OfLong(int64(encoding.LittleEndian.Uint64(digest[:])))
}

// appendHashed takes a label that is a field's name with its NUL, or empty at the top.
func appendHashed(out []byte, label string, v value.Value) []byte {
	little := encoding.LittleEndian
	out = append(little.AppendUint32(out, uint32(hashTags[v.Kind()])), label...)
	switch {
	case v.IsNumber():
		return little.AppendUint64(out, uint64(hashedNumber(v)))
	case v.Kind() != value.Object && v.Kind() != value.Array:
		return v.AppendBSON(out)
	}
	for _, field := range v.Document() {
		out = appendHashed(out, field.Name+"\x00", field.Value)
	}
	for i, item := range v.Array() {
		out = appendHashed(out, strconv.Itoa(i)+"\x00", item)
	}
	return little.AppendUint32(out, 0)
}

// hashedNumber makes a long of any number, so that equal numbers hash alike.
func hashedNumber(v value.Value) int64 {
	n, fits := v.Truncated()
	if v.Kind() == value.Decimal {
		n, fits = arith.Nearest(v)
	}
	switch {
	case fits:
		return n
	case v.IsNaN():
		return 0
	case v.Float64() < 0, v.Kind() == value.Double && v.Float64() == 1<<63:
		return math.MinInt64
	}
	return math.MaxInt64
}
