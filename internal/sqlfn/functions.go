package sqlfn

// Function is a scalar function. Unless its comment says otherwise, it gives NULL for a
// NULL argument, and never fails on arguments of the types that it is meant for.
type Function int

// Functions of any value.
const (
	Raise     Function = iota // (message): fails, with the message somewhere in the error's text
	Same                      // (a, b): equal, or both NULL
	Least                     // (a, b, …)
	Greatest                  // (a, b, …)
	Random                    // (): an integer
	ToReal                    // (number)
	ToInteger                 // (number or digits): towards zero
	Bare                      // (column): without what its declared type does to a comparison
	Bytewise                  // (text): compared by its bytes, whatever its column says
	ToText                    // (integer)
	AsColumn                  // (value): the same, for a column whose comparisons must convert nothing
)

// Functions of numbers.
const (
	Abs Function = iota + 100
	Ceil
	Floor
	Trunc
	Exp
	Ln
	Log10
	Sqrt
	Pow
	Remainder      // (a, b) of doubles, with the sign of a
	IsNegativeZero // (double)
)

// Functions of text. Positions count characters from 1.
const (
	Substring          Function = iota + 200 // (text, from) or (text, from, length)
	Length                                   // (text)
	ByteLength                               // (text)
	Position                                 // (text, part): 0 if it is not there
	Lower                                    // (text): ASCII letters only
	Upper                                    // (text): ASCII letters only
	Replace                                  // (text, part, replacement)
	Trim                                     // (text, characters)
	TrimStart                                // (text, characters)
	TrimEnd                                  // (text, characters)
	ZeroPadded                               // (integer, width); NULL counts as 0
	IsHex                                    // (text): only hexadecimal digits
	HexToInteger                             // (text) of eight lower-case digits
	IsIntegerText                            // (text): an optional sign and decimal digits, which fit 64 bits
	Characters                               // (code point, …): text
	ByteSubstring                            // like Substring in bytes, for text that is not NULL
	ContinuesCharacter                       // (text, position in bytes): there is a byte there, and it starts no character
	Split                                    // (text, delimiter): a JSON array of the parts, and some JSON for NULL
	SplitAtPunctuation                       // like Split, for a delimiter made of [Punctuation]
	ShortestText                             // (double of up to 15 digits, with a fraction): the fewest digits that read back the same
)

// Punctuation lists characters that have no part in the escapes of JSON.
const Punctuation = " !#$%&'()*+,-./:;<=>?@[]^_`{|}~"

// Functions of JSON text. A value that goes into JSON is a number, text, NULL, or the
// direct result of [AsJSON].
const (
	AsJSON       Function = iota + 300 // (json)
	ExactDouble                        // (value): the same, where it may be a double that must keep its digits
	JSONValue                          // (json, path): a scalar, or the JSON text of an object or array
	JSONText                           // (json, path): JSON text
	JSONType                           // (json, path): NULL if there is nothing there
	JSONLength                         // (array)
	JSONArray                          // (value, …)
	JSONObject                         // (key, value, …)
	JSONSet                            // (json, path, value, …): a NULL path is skipped
	JSONInsert                         // like JSONSet, but it replaces nothing
	JSONRemove                         // (json, path, …)
	PositionPath                       // (integer): the path to an item, from the end if negative
)

// Functions of dates, which are milliseconds since the Unix epoch, in the years 0 to 9999.
const (
	Year           Function = iota + 400 // (date)
	Month                                // (date): from 1
	DayOfMonth                           // (date)
	DayOfYear                            // (date): from 1
	MonthStart                           // (months since January of the year 0): a date
	StartOfMonth                         // (date): a date
	StartOfYear                          // (date): a date
	FormatDate                           // (date, format) with %Y %m %d %H %M %S %j %% as in C, and %f for SS.SSS
	TextToDate                           // (text) in an ISO form, to the millisecond at most
	LongTextToDate                       // (text) with seconds and any fraction, in an ISO form or that of Go
	DateText                             // (date): as in 2021-03-08T09:00:00.000Z
)

// Aggregate is an aggregate or window function.
type Aggregate int

// The aggregates. Those that standard SQL has behave as they do there.
const (
	Count Aggregate = iota
	Sum
	RealSum // 0.0 for no rows
	Average
	Min
	Max
	JSONItems  // (value): an array, empty for no rows
	JSONFields // (key, value): an object, empty for no rows
	FirstValue
	LastValue
	NthValue
	Lag
	Lead
	RowNumber
	Rank
	DenseRank
)
