package syntax

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/tdewolff/parse/v2"
	"github.com/tdewolff/parse/v2/js"
)

// endToken is the kind of the token after the last.
const endToken = js.ErrorToken

type token struct {
	kind       js.TokenType
	text       string
	offset     int
	startsLine bool
}

// tokens walks a text. It keeps its first error and is at the end from then on, so
// that a parser need not check after each step.
type tokens struct {
	text  string
	input *parse.Input
	lexer *js.Lexer
	token token // the next to be consumed; the lexer stands right after it
	err   *Error
}

func newTokens(text string) tokens {
	t := tokens{text: strings.TrimPrefix(text, "\uFEFF")}
	t.input = parse.NewInputString(t.text)
	t.lexer = js.NewLexer(t.input)
	if offset := firstInvalidByte(t.text); offset >= 0 {
		t.failAt(offset, "expected UTF-8 text, found the byte 0x%02X", t.text[offset])
	}
	t.advance()
	return t
}

func firstInvalidByte(text string) int {
	if utf8.ValidString(text) {
		return -1
	}
	for offset, r := range text {
		if r == utf8.RuneError && !strings.HasPrefix(text[offset:], string(utf8.RuneError)) {
			return offset
		}
	}
	return -1
}

// advance consumes the current token and returns it.
func (t *tokens) advance() token {
	consumed, startsLine := t.token, false
	for t.err == nil {
		offset := t.input.Offset()
		switch kind, raw := t.lexer.Next(); kind {
		case js.WhitespaceToken, js.CommentToken:
		case js.LineTerminatorToken, js.CommentLineTerminatorToken:
			startsLine = true
		case js.ErrorToken:
			if offset < len(t.text) {
				t.failAt(offset, "%s", describeBadToken(t.text[offset:]))
			}
			t.token = token{kind: endToken, offset: len(t.text)}
			return consumed
		default:
			t.token = token{kind, t.text[offset : offset+len(raw)], offset, startsLine}
			return consumed
		}
	}
	return consumed
}

// describeBadToken says why the lexer refused the start of rest.
func describeBadToken(rest string) string {
	first, _ := utf8.DecodeRuneInString(rest)
	switch {
	case first == '"' || first == '\'' || first == '`':
		return fmt.Sprintf("expected a closing %c for the string that starts here", first)
	case first == '/':
		return "expected a closing */ for the comment that starts here"
	case first == '0' && len(rest) > 1 && isDigit(rest[1]):
		return "expected a number without a leading zero; text needs quotes"
	case first == '.' || isDigit(rest[0]):
		return "expected digits in this number's exponent"
	case strings.ContainsRune("“”‘’", first):
		return fmt.Sprintf("expected a straight quote, found the curly quote %c", first)
	case first != '\\' && js.IsIdentifierStart([]byte(string(first))):
		return fmt.Sprintf("expected the number to end before %q; text needs quotes", first)
	default:
		return fmt.Sprintf("unexpected character %q", first)
	}
}

// rereadAsRegex turns the current token, a slash, into the literal that it opens.
func (t *tokens) rereadAsRegex() {
	kind, _ := t.lexer.RegExp()
	if kind == js.ErrorToken {
		t.failAt(t.token.offset, "expected a closing / for the regular expression that starts here")
		return
	}
	t.token.kind, t.token.text = kind, t.text[t.token.offset:t.input.Offset()]
}

// following returns the text after the current token.
func (t *tokens) following() string { return t.text[t.token.offset+len(t.token.text):] }

// skipText consumes the current token and the n bytes after it, which need not be JavaScript.
func (t *tokens) skipText(n int) {
	t.input.Move(n)
	t.input.Skip()
	t.advance()
}

func (t *tokens) at(kind js.TokenType) bool { return t.token.kind == kind }

func (t *tokens) accept(kind js.TokenType) bool {
	if !t.at(kind) {
		return false
	}
	t.advance()
	return true
}

func (t *tokens) expect(kind js.TokenType) {
	if !t.accept(kind) {
		t.expected(fmt.Sprintf("%q", kind))
	}
}

func (t *tokens) expectName(what string) token {
	if !js.IsIdentifierName(t.token.kind) {
		t.expected(what)
	}
	return t.advance()
}

func (t *tokens) expectEnd() {
	if !t.at(endToken) {
		t.expected("the end of the text")
	}
}

// list reads items between brackets. Commas part them, and one may follow the last.
func (t *tokens) list(open, closing js.TokenType, readItem func()) {
	t.expect(open)
	for t.err == nil && !t.accept(closing) {
		readItem()
		if !t.accept(js.CommaToken) && !t.at(closing) {
			t.expected(fmt.Sprintf(`"," or %q`, closing))
		}
	}
}

func (t *tokens) expected(what string) {
	found := value.OfString(t.token.text).String()
	switch t.token.kind {
	case endToken:
		found = "the end of the text"
	case js.StringToken:
		found = "the string " + value.OfString(t.token.text[1:len(t.token.text)-1]).String()
	}
	t.failAt(t.token.offset, "expected %s, found %s", what, found)
}

func (t *tokens) failAt(offset int, format string, args ...any) {
	if t.err == nil {
		t.err = ErrorAt(t.text, offset, fmt.Sprintf(format, args...))
		t.token = token{kind: endToken, offset: len(t.text)}
	}
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }
