package syntax

import (
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/tdewolff/parse/v2/js"
)

// Script is what a text asks for: some inserts, and then at most one pipeline.
type Script struct {
	Inserts    []Insert
	Collection string         // empty for a bare pipeline and for db.aggregate
	Pipeline   value.Value    // an array, or Missing when the script has none
	Options    value.Document // aggregate's second argument, such as {let: ...}
}

// Insert is one call of insertMany or insertOne.
type Insert struct {
	Collection string
	Documents  []value.Document
}

// ParseScript reads a bare array of stages, bare stages, or a call such as
// db.stock.aggregate([...]). Inserts, variables and "use" may come before it.
// An error is an [*Error].
func ParseScript(text string) (*Script, error) {
	p := scriptParser{parser: newParser(text)}
	for !p.at(endToken) {
		if p.accept(js.SemicolonToken) {
			continue
		}
		if !p.script.Pipeline.IsMissing() {
			p.expected("the end of the text after the pipeline")
			break
		}
		p.statement()
		if !p.at(js.SemicolonToken) && !p.at(endToken) && !p.token.startsLine {
			p.expected(`";" or a new line`)
		}
	}
	if p.err != nil {
		return nil, p.err
	}
	return &p.script, nil
}

type scriptParser struct {
	*parser
	script Script
}

func (p *scriptParser) statement() {
	_, isVariable := p.variables[p.token.text]
	isName, following := js.IsIdentifier(p.token.kind), strings.TrimLeft(p.following(), " \t")
	switch {
	case p.accept(js.ConstToken), p.accept(js.LetToken), p.accept(js.VarToken):
		for p.assignment(); p.accept(js.CommaToken); {
			p.assignment()
		}
	case p.token.text == "db":
		p.databaseCall()
	case isName && strings.HasPrefix(following, "="):
		p.assignment()
	case p.token.text == "use":
		p.use(strings.HasPrefix(following, "("))
	case p.at(js.OpenBracketToken), p.at(js.OpenBraceToken), isVariable:
		p.barePipeline()
	default:
		p.expected("a pipeline such as [{$match: {...}}] or db.collection.aggregate([...])")
	}
}

// use skips the choice of a database, since there is only one.
func (p *scriptParser) use(isCall bool) {
	if isCall {
		p.advance()
		p.nameArgument("use")
		return
	}
	rest := p.following()
	name := strings.TrimLeft(rest, " \t")
	length := strings.IndexAny(name, " \t\r\n;/")
	if length < 0 {
		length = len(name)
	}
	if p.skipText(len(rest) - len(name) + length); length == 0 {
		p.expected(`a database's name after "use"`)
	}
}

func (p *scriptParser) barePipeline() {
	args := []argument{p.argument()}
	if args[0].Kind() == value.Array {
		p.script.Pipeline = args[0].Value
		return
	}
	for p.accept(js.CommaToken) && !p.at(endToken) {
		args = append(args, p.argument())
	}
	p.script.Pipeline = p.stages(args)
}

// databaseCall reads from db to the end of the method that does the work.
func (p *scriptParser) databaseCall() {
	p.advance()
	var path []string
	for p.err == nil {
		if p.at(js.OpenBracketToken) {
			path = append(path, p.collectionName(p.token.offset, p.bracketedName))
			continue
		}
		if !p.accept(js.DotToken) {
			p.expected(`".aggregate(", ".insertMany(" or ".insertOne("`)
		}
		switch name := p.expectName("the name of a collection or a method"); {
		case !p.at(js.OpenParenToken):
			path = append(path, name.text)
		case name.text == "getCollection" && path == nil:
			path = append(path, p.collectionName(name.offset, func() string { return p.nameArgument(name.text) }))
		case name.text == "getSiblingDB" && path == nil:
			p.nameArgument(name.text)
		default:
			p.method(strings.Join(path, "."), name)
			return
		}
	}
}

// collectionName refuses the empty name, which would read as no collection at all.
func (p *scriptParser) collectionName(offset int, read func() string) string {
	name := read()
	if name == "" {
		p.failAt(offset, "expected a collection's name, found an empty string")
	}
	return name
}

var methods = []string{"aggregate", "insertMany", "insertOne", "insert"}

func (p *scriptParser) method(collection string, name token) {
	switch {
	case name.text == "aggregate":
		p.aggregate(collection)
	case !slices.Contains(methods, name.text):
		hint := fault.Suggest(name.text, slices.Values(methods))
		p.failAt(name.offset, "expected aggregate, insertMany or insertOne, found %q%s", name.text, hint)
	case collection == "":
		p.failAt(name.offset, "expected a collection's name before %s", name.text)
	default:
		p.insert(collection, name)
	}
}

func (p *scriptParser) aggregate(collection string) {
	p.script.Collection = collection
	switch args := p.arguments(); {
	case len(args) == 0 || args[0].Kind() != value.Array:
		p.script.Pipeline = p.stages(args)
	case len(args) > 2:
		p.failAt(args[2].offset, "expected only a pipeline and its options, found a third argument")
	case len(args) == 2:
		p.script.Pipeline, p.script.Options = args[0].Value, p.document(args[1], "an object of options")
	default:
		p.script.Pipeline = args[0].Value
	}
	for p.accept(js.DotToken) {
		if p.token.text != "toArray" && p.token.text != "pretty" {
			p.expected("toArray or pretty")
		}
		p.advance()
		p.expect(js.OpenParenToken)
		p.expect(js.CloseParenToken)
	}
}

// stages makes a pipeline of stages that were written without brackets.
func (p *scriptParser) stages(args []argument) value.Value {
	stages := make([]value.Value, len(args))
	for i, arg := range args {
		stages[i] = value.OfDocument(p.document(arg, "a stage"))
	}
	return value.OfArray(stages)
}

// insert ignores the call's options: every insert is ordered and atomic.
func (p *scriptParser) insert(collection string, method token) {
	args := p.arguments()
	if len(args) == 0 || len(args) > 2 {
		p.failAt(method.offset, "%s: %v", method.text, wrongCount(1, 2, len(args)))
		return
	}
	if len(args) == 2 {
		p.checkInsertOptions(args[1])
	}
	items := []value.Value{args[0].Value}
	if isArray := args[0].Kind() == value.Array; isArray && method.text != "insertOne" {
		items = args[0].Array()
	} else if method.text == "insertMany" {
		p.failAt(args[0].offset, "expected an array of documents, found %s", args[0].Describe())
	}
	docs := make([]value.Document, len(items))
	for i, item := range items {
		docs[i] = p.document(argument{item, args[0].offset}, "a document to insert")
	}
	p.script.Inserts = append(p.script.Inserts, Insert{collection, docs})
}

var insertOptions = []string{"ordered", "writeConcern", "comment", "bypassDocumentValidation"}

// checkInsertOptions keeps a second document from being dropped as if it were options.
func (p *scriptParser) checkInsertOptions(arg argument) {
	for _, option := range p.document(arg, "an object of options") {
		if !slices.Contains(insertOptions, option.Name) {
			p.failAt(arg.offset, "expected an option such as ordered, found %q; several documents go in an array", option.Name)
		}
	}
}

// argument is a value and where it was written.
type argument struct {
	value.Value
	offset int
}

func (p *scriptParser) argument() argument {
	offset := p.token.offset
	return argument{p.topValue(), offset}
}

func (p *scriptParser) arguments() (args []argument) {
	p.list(js.OpenParenToken, js.CloseParenToken, func() { args = append(args, p.argument()) })
	return args
}

func (p *scriptParser) nameArgument(function string) string {
	start := p.token.offset
	args := p.arguments()
	if len(args) != 1 || args[0].Kind() != value.String {
		p.failAt(start, "%s: expected one name, as a string", function)
		return ""
	}
	return args[0].Text()
}

func (p *scriptParser) document(arg argument, what string) value.Document {
	if p.err == nil && arg.Kind() != value.Object {
		p.failAt(arg.offset, "%v", mismatch(what, arg.Value))
	}
	return arg.Document()
}
