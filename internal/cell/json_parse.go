package cell

import (
	"encoding/hex"
	"fmt"
	"math"
	"strings"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// ParseJSON is the inverse of [AppendJSON], and also reads any other valid JSON.
// The result shares text.
func ParseJSON(text string) (value.Value, error) {
	var p parser
	return p.parse(text, math.MaxInt)
}

// mostCellValues stops what SQL has built from taking gigabytes. A stored document has fewer, as each takes two bytes of BSON.
const mostCellValues = 1 << 23

// parser keeps its first error and sees the end of the text from then on.
type parser struct {
	text string
	at   int
	err  error
	room int // for more values

	// The members of the containers that are still open.
	openFields value.Document
	openItems  []value.Value

	fields slab[value.Field]
	items  slab[value.Value]

	inOverflow bool        // the outermost object may have an orderKey
	order      value.Value // its value
}

func (p *parser) parse(text string, mostValues int) (value.Value, error) {
	p.text, p.at, p.err, p.room = text, 0, nil, mostValues
	v := p.value(1)
	if p.peek(); p.at < len(p.text) {
		p.malformed()
	}
	if p.err != nil {
		return value.Value{}, p.err
	}
	return v, nil
}

func (p *parser) fail(err error) {
	if p.err == nil {
		p.err = err
	}
	p.at = len(p.text)
}

func (p *parser) malformed() {
	if p.err == nil {
		p.fail(fmt.Errorf("malformed JSON at byte %d", p.at))
	}
}

// peek skips white space and returns the next byte, or 0 at the end.
func (p *parser) peek() byte {
	for ; p.at < len(p.text); p.at++ {
		if c := p.text[p.at]; c > ' ' || c != ' ' && c != '\n' && c != '\t' && c != '\r' {
			return c
		}
	}
	return 0
}

func (p *parser) accept(c byte) bool {
	if p.peek() != c {
		return false
	}
	p.at++
	return true
}

func (p *parser) expect(c byte) {
	if !p.accept(c) {
		p.malformed()
	}
}

func (p *parser) value(depth int) value.Value {
	if p.room--; p.room < 0 {
		p.fail(fault.New(fault.ExceededMemory, "a result of SQL would pass the limit of %d fields and items in one value", mostCellValues))
	}
	switch p.peek() {
	case '"':
		return value.OfString(p.quoted())
	case '{':
		return p.object(depth)
	case '[':
		return p.array(depth)
	case 't':
		return p.word("true", value.OfBool(true))
	case 'f':
		return p.word("false", value.OfBool(false))
	case 'n':
		return p.word("null", value.OfNull())
	default:
		return p.number()
	}
}

func (p *parser) word(spelling string, v value.Value) value.Value {
	if strings.HasPrefix(p.text[p.at:], spelling) {
		p.at += len(spelling)
	} else {
		p.malformed()
	}
	return v
}

func (p *parser) array(depth int) value.Value {
	p.at++
	if depth > value.MaxDepth {
		p.fail(value.TooDeep())
	}
	if p.accept(']') {
		return value.OfArray(nil)
	}
	start := len(p.openItems)
	for more := true; more; more = p.accept(',') {
		item := p.value(depth + 1)
		p.openItems = append(p.openItems, item)
	}
	p.expect(']')
	items := p.items.clone(p.openItems[start:], itemBlock)
	p.openItems = p.openItems[:start]
	return value.OfArray(items)
}

func (p *parser) object(depth int) value.Value {
	p.at++
	// A wrapper is no level of nesting, so it may lie one past the limit.
	if depth > value.MaxDepth+1 {
		p.fail(value.TooDeep())
	}
	start := len(p.openFields)
	if p.peek() != '}' {
		if wrapped := p.members(depth); !wrapped.IsMissing() {
			return wrapped
		}
	}
	p.expect('}')
	if depth > value.MaxDepth {
		p.fail(value.TooDeep())
	}
	fields := p.fields.clone(p.openFields[start:], fieldBlock)
	p.openFields = p.openFields[:start]
	return value.OfDocument(fields)
}

// members adds an object's fields to openFields, and returns Missing. If the object
// is a wrapper, it reads the closing brace too and returns the wrapped value.
func (p *parser) members(depth int) value.Value {
	for first := true; first || p.accept(','); first = false {
		key := p.quoted()
		p.expect(':')
		member := p.value(depth + 1)
		if key != "" && key[0] == '$' {
			if p.inOverflow && depth == 1 && key == orderKey {
				p.order = member
				continue
			}
			if first && p.peek() == '}' {
				if wrapped := unwrap(key, member); !wrapped.IsMissing() {
					p.at++
					return wrapped
				}
			}
			key = nameOfKey(key)
		}
		p.openFields = p.openFields.Append(key, member)
	}
	return value.Value{}
}

// unwrap returns the value that a one-key object stands for, or Missing if it is a plain object.
func unwrap(key string, content value.Value) value.Value {
	isInteger, isText := content.Is(value.Integers), content.Kind() == value.String
	switch {
	case key == DateKey && isInteger:
		return value.OfDate(content.Int64())
	case key == LongKey && isInteger:
		return value.OfLong(content.Int64())
	case key == ObjectIDKey && isText:
		return parseObjectID(content.Text())
	case key == decimalKey && isText:
		return parseDecimal(content.Text())
	case key == bsonKey && isText:
		if typed, err := hex.DecodeString(content.Text()); err == nil {
			return parseTypedBSON(typed)
		}
	}
	return value.Value{}
}

// nameOfKey is the inverse of [Key], for a key that begins with a dollar sign.
func nameOfKey(key string) string {
	if strings.HasPrefix(key, "$$") {
		return key[1:]
	}
	if digits, found := strings.CutPrefix(key, hexKeyPrefix); found {
		if name, err := hex.DecodeString(digits); err == nil && isOdd(string(name)) {
			return string(name)
		}
	}
	return key
}
