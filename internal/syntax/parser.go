package syntax

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/tdewolff/parse/v2/js"
)

// maxNesting bounds recursion. It leaves room past [value.MaxDepth] for the wrappers and
// calls that spell a scalar, so the depth of a finished value is checked apart.
const maxNesting = value.MaxDepth + 8

// parser reads values. After an error its methods return values of no meaning.
type parser struct {
	tokens
	data      bool // the rules of [ParseDocument] apply
	nesting   int
	variables map[string]variable
	expanded  int // bytes of text that uses of variables have stood for
}

func newParser(text string) *parser { return &parser{tokens: newTokens(text)} }

// topValue reads a value that is not part of another.
func (p *parser) topValue() value.Value {
	start := p.token.offset
	v := p.expression()
	p.checkDepth(start, v)
	return v
}

func (p *parser) checkDepth(offset int, v value.Value) {
	if p.err == nil && deeperThan(v, value.MaxDepth) {
		p.failTooDeep(offset)
	}
}

func (p *parser) failTooDeep(offset int) {
	p.failAt(offset, "objects and arrays nest more than %d deep, which is the limit", value.MaxDepth)
}

func deeperThan(v value.Value, limit int) bool {
	switch v.Kind() {
	case value.Object:
		return limit == 0 || slices.ContainsFunc(v.Document(), func(f value.Field) bool { return deeperThan(f.Value, limit-1) })
	case value.Array:
		return limit == 0 || slices.ContainsFunc(v.Array(), func(item value.Value) bool { return deeperThan(item, limit-1) })
	default:
		return false
	}
}

// checked reports a failure to make a value at the offset where that value starts.
func (p *parser) checked(offset int, v value.Value, err error) value.Value {
	if err != nil {
		p.failAt(offset, "%v", err)
	}
	return v
}

func (p *parser) primary() value.Value {
	switch kind := p.token.kind; {
	case kind == js.OpenBraceToken:
		return p.object()
	case kind == js.OpenBracketToken:
		return p.array()
	case kind == js.StringToken, kind == js.TemplateToken:
		return value.OfString(p.quoted())
	case kind == js.TemplateStartToken:
		p.failAt(p.token.offset+len(p.token.text)-len("${"), "expected plain text between backticks; ${...} is not supported")
	case js.IsNumeric(kind):
		return p.number("")
	case kind == js.DivToken, kind == js.DivEqToken:
		return p.regex()
	case kind == js.FunctionToken:
		p.failAt(p.token.offset, "expected a value, found a function; JavaScript functions are not supported")
	case js.IsIdentifierName(kind):
		return p.named()
	case p.accept(js.OpenParenToken):
		v := p.expression()
		p.expect(js.CloseParenToken)
		return v
	default:
		p.expected("a value")
	}
	return value.Value{}
}

func (p *parser) object() value.Value {
	start, unwrap := p.token.offset, unwrap
	if p.data {
		unwrap = UnwrapData
	}
	doc := p.fields()
	if p.err != nil {
		return value.Value{}
	}
	v, err := unwrap(doc)
	if v.IsMissing() {
		v = value.OfDocument(doc)
	}
	return p.checked(start, v, err)
}

func (p *parser) fields() (doc value.Document) {
	p.list(js.OpenBraceToken, js.CloseBraceToken, func() {
		start := p.token.offset
		name := p.fieldName()
		if strings.ContainsRune(name, 0) {
			p.failAt(start, "a field name cannot hold the NUL character")
		}
		if p.at(js.DotToken) || p.at(js.SubToken) {
			p.failAt(start, `expected ":" after %q; a field name with %q in it needs quotes`, name, p.token.text)
		}
		p.expect(js.ColonToken)
		doc = append(doc, value.Field{Name: name, Value: p.expression()})
	})
	return doc
}

func (p *parser) fieldName() string {
	switch kind := p.token.kind; {
	case kind == js.StringToken, kind == js.TemplateToken:
		return p.quoted()
	case js.IsIdentifierName(kind):
		name := p.advance()
		return p.unescape(name.text, name.offset)
	case js.IsNumeric(kind):
		n := p.number("")
		if n.Kind() == value.Double {
			return strconv.FormatFloat(n.Float64(), 'f', -1, 64)
		}
		return strconv.FormatInt(n.Int64(), 10)
	case kind == js.OpenBracketToken:
		return p.bracketedName()
	default:
		p.expected(`a field name or "}"`)
		return ""
	}
}

// bracketedName reads the ["name"] of a computed key or of db["name"].
func (p *parser) bracketedName() string {
	p.expect(js.OpenBracketToken)
	start := p.token.offset
	name := p.expression()
	if name.Kind() != value.String {
		p.failAt(start, "expected a name as a string, found %s", name.Describe())
	}
	p.expect(js.CloseBracketToken)
	return name.Text()
}

func (p *parser) array() value.Value {
	var items []value.Value
	p.list(js.OpenBracketToken, js.CloseBracketToken, func() {
		if !p.accept(js.EllipsisToken) {
			items = append(items, p.expression())
			return
		}
		start := p.token.offset
		spread := p.expression()
		if spread.Kind() != value.Array {
			p.failAt(start, `expected an array after "...", found %s`, spread.Describe())
		}
		items = append(items, spread.Array()...)
	})
	return value.OfArray(items)
}

var constants = map[string]value.Value{
	"true":      value.OfBool(true),
	"false":     value.OfBool(false),
	"null":      value.OfNull(),
	"undefined": value.Of(value.Undefined),
	"NaN":       value.OfDouble(math.NaN()),
	"Infinity":  value.OfDouble(math.Inf(1)),
	"MinKey":    value.Of(value.MinKey),
	"MaxKey":    value.Of(value.MaxKey),
}

// named reads a constant, a variable or a call of a constructor.
func (p *parser) named() value.Value {
	isNew := p.accept(js.NewToken)
	first := p.expectName("a constructor such as Date")
	if v, ok := p.variable(first); ok && !isNew {
		return v
	}
	name := first.text
	if p.accept(js.DotToken) {
		name += "." + p.expectName("a method's name").text
	}
	if isNew || p.at(js.OpenParenToken) {
		return p.call(name, first.offset)
	}
	v, ok := constants[name]
	if !ok {
		p.failAt(first.offset, "expected a value, found the unknown name %s%s", value.OfString(name), p.nameHint(name))
	}
	return v
}

func (p *parser) nameHint(name string) string {
	if strings.HasPrefix(name, "$") {
		return "; a field path needs quotes"
	}
	known := slices.AppendSeq(slices.Collect(maps.Keys(constants)), maps.Keys(p.variables))
	if hint := fault.Suggest(name, slices.Values(known)); hint != "" {
		return hint
	}
	return "; text needs quotes"
}

func (p *parser) call(name string, offset int) value.Value {
	construct, ok := constructors[name]
	if !ok {
		p.failAt(offset, "expected a value, found the unknown function %s%s", value.OfString(name), fault.Suggest(name, maps.Keys(constructors)))
	}
	var args []value.Value
	if p.at(js.OpenParenToken) {
		p.list(js.OpenParenToken, js.CloseParenToken, func() { args = append(args, p.expression()) })
	}
	if p.err != nil {
		return value.Value{}
	}
	v, err := construct.call(args)
	if err != nil {
		p.failAt(offset, "%s: %v", name, err)
	}
	return v
}
