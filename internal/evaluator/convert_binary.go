package evaluator

import (
	"encoding/base64"
	"encoding/hex"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/google/uuid"
	"go.mongodb.org/mongo-driver/v2/bson"
)

// binaryFormat is a way to write binary data as a string. It is empty if not given.
type binaryFormat string

const (
	formatAuto      binaryFormat = "auto"
	formatBase64    binaryFormat = "base64"
	formatBase64URL binaryFormat = "base64url"
	formatHex       binaryFormat = "hex"
	formatUTF8      binaryFormat = "utf8"
	formatUUID      binaryFormat = "uuid"
)

var binaryFormats = []binaryFormat{formatAuto, formatBase64, formatBase64URL, formatHex, formatUTF8, formatUUID}

const (
	codeSubtypeNotWhole       = 4341106
	codeUnknownSubtype        = 4341107
	codeSubtypeNotNumber      = 4341108
	codeBinaryFormatNotString = 4341114
	codeBinaryFormatRequired  = 4341115
	codeUnknownBinaryFormat   = 4341125
	codeByteOrderNotString    = 9130001
	codeUnknownByteOrder      = 9130002
)

// setLayout reads the arguments "format" and "byteOrder".
func (how *conversion) setLayout(format, byteOrder value.Value) error {
	how.format, how.bigEndian = binaryFormat(format.Text()), byteOrder.Text() == "big"
	switch {
	case format.IsNullish():
	case format.Kind() != value.String:
		return fault.New(codeBinaryFormatNotString, `"format" must be a string, found %s`, format.Describe())
	case !slices.Contains(binaryFormats, how.format):
		return fault.New(codeUnknownBinaryFormat, `"format" must be one of %q, found %s`, binaryFormats, format)
	}
	switch {
	case byteOrder.IsNullish():
	case byteOrder.Kind() != value.String:
		return fault.New(codeByteOrderNotString, `"byteOrder" must be a string, found %s`, byteOrder.Describe())
	case !how.bigEndian && byteOrder.Text() != "little":
		return fault.New(codeUnknownByteOrder, `"byteOrder" must be "big" or "little", found %s`, byteOrder)
	}
	return nil
}

func formatRequired() error {
	return fault.New(codeBinaryFormatRequired, `converting between a string and binData needs a "format", one of %q`, binaryFormats)
}

func (how conversion) binarySubtype() (byte, error) {
	switch n, whole := how.subtype.Integral32(); {
	case how.subtype.IsMissing():
		return bson.TypeBinaryGeneric, nil
	case !how.subtype.IsNumber():
		return 0, fault.New(codeSubtypeNotNumber, `"subtype" must be a number, found %s`, how.subtype.Describe())
	case !whole:
		return 0, fault.New(codeSubtypeNotWhole, `"subtype" must be a whole number, found %s`, how.subtype)
	case n < 0 || n > math.MaxUint8 || n > int(bson.TypeBinaryVector) && n < int(bson.TypeBinaryUserDefined):
		return 0, fault.New(codeUnknownSubtype, `"subtype" must be from 0 to 9 or from 128 to 255, found %d`, n)
	default:
		return byte(n), nil
	}
}

func (how conversion) toBinary(v value.Value) (value.Value, error) {
	switch {
	case !v.Is(value.SetOf(value.Int, value.Long, value.Double, value.String, value.Binary)):
		return v, cannotConvert(v, value.Binary)
	case v.Kind() == value.String && how.format == "":
		return v, formatRequired()
	}
	subtype, err := how.binarySubtype()
	switch {
	case err != nil:
		return v, err
	case v.Kind() == value.Binary && v.Subtype() != subtype:
		return v, fault.New(fault.ConversionFailure, "cannot change binData from subtype %d to %d", v.Subtype(), subtype)
	case v.Kind() == value.Binary:
		return v, nil
	case v.IsNumber():
		data := v.AppendBSON(nil)
		if how.bigEndian {
			slices.Reverse(data)
		}
		return value.OfBinary(subtype, data), nil
	case (how.format == formatUUID) != (subtype == bson.TypeBinaryUUID):
		return v, fault.New(fault.ConversionFailure, `the format "uuid" and subtype 4 go only with each other, found %q and %d`, how.format, subtype)
	}
	if data, ok := how.format.decode(v.Text()); ok {
		return value.OfBinary(subtype, data), nil
	}
	return v, fault.New(fault.ConversionFailure, "cannot read %s in the format %q", v, how.format)
}

func (f binaryFormat) decode(text string) (data []byte, ok bool) {
	const uuidWithDashes = 36
	var err error
	switch {
	case f == formatUTF8:
		return []byte(text), utf8.ValidString(text)
	case strings.ContainsAny(text, "\r\n"): // which Go's base64 would skip
		return nil, false
	case f == formatBase64:
		data, err = base64.StdEncoding.DecodeString(text)
	case f == formatBase64URL && strings.HasSuffix(text, "="):
		data, err = base64.URLEncoding.DecodeString(text)
	case f == formatBase64URL:
		data, err = base64.RawURLEncoding.DecodeString(text)
	case f == formatHex:
		data, err = hex.DecodeString(text)
	case f == formatUUID && len(text) == uuidWithDashes:
		id, err := uuid.Parse(text)
		return id[:], err == nil
	default:
		return nil, false
	}
	return data, err == nil
}

func (how conversion) fromBinary(v value.Value) (value.Value, error) {
	// The old subtype repeats its length, and MongoDB takes that for part of the data.
	const lengthAndSubtype = 5
	data := v.AppendBSON(nil)[lengthAndSubtype:]
	if how.to == value.String {
		return how.format.encode(v, data)
	}
	if !how.bigEndian {
		slices.Reverse(data)
	}
	var n int64
	for i, b := range data {
		if n = n<<8 | int64(b); i == 0 {
			n = int64(int8(b))
		}
	}
	switch size := len(data); {
	case how.to == value.Int && (size == 1 || size == 2 || size == 4):
		return value.OfInt(int32(n)), nil
	case how.to == value.Long && (size == 1 || size == 2 || size == 4 || size == 8):
		return value.OfLong(n), nil
	case how.to == value.Double && size == 4:
		return value.OfDouble(float64(math.Float32frombits(uint32(n)))), nil
	case how.to == value.Double && size == 8:
		return value.OfDouble(math.Float64frombits(uint64(n))), nil
	}
	return v, fault.New(fault.ConversionFailure, "cannot convert %d bytes of binData to %s", len(data), how.to)
}

func (f binaryFormat) encode(v value.Value, data []byte) (value.Value, error) {
	isUUID := v.Subtype() == bson.TypeBinaryUUID && len(data) == len(uuid.UUID{})
	switch {
	case f == "":
		return v, formatRequired()
	case isUUID && (f == formatUUID || f == formatAuto):
		return value.OfString(uuid.UUID(data).String()), nil
	case f == formatBase64 || f == formatAuto:
		return value.OfString(base64.StdEncoding.EncodeToString(data)), nil
	case f == formatBase64URL:
		return value.OfString(base64.RawURLEncoding.EncodeToString(data)), nil
	case f == formatHex:
		return value.OfString(strings.ToUpper(hex.EncodeToString(data))), nil
	case f == formatUTF8 && utf8.Valid(data):
		return value.OfString(string(data)), nil
	}
	return v, fault.New(fault.ConversionFailure, "cannot write %s in the format %q", v.Describe(), f)
}
