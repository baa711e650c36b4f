package regex

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// resetGroup marks where \K restarts the reported match.
const resetGroup = "reset"

const decimalDigits = "0123456789"

// escape reads what follows a backslash outside a class.
func (p *parser) escape() piece {
	switch {
	case p.take("A"):
		return anchor(`\A`, `\A`)
	case p.take("z"):
		return anchor(`\z`, `\z`)
	case p.take("Z"):
		return p.lastLineEnd()
	case p.take("b"):
		return p.boundary(`\b`, "(?:(?<=W)(?!W)|(?<!W)(?=W))")
	case p.take("B"):
		return p.boundary(`\B`, "(?:(?<=W)(?=W)|(?<!W)(?!W))")
	case p.take("G"):
		p.needsBacktracking = true
		return anchor("", `\G`)
	case p.take("K"):
		if p.needsBacktracking = true; p.lookarounds > 0 {
			p.fail(`\K is inside a lookaround`)
		}
		return anchor("", "(?<"+resetGroup+">)")
	case p.take("R"):
		return p.only(`(?>\r\n|`+verticalSpace.String()+")", 1, 2)
	case p.take("X"):
		return p.only(`\X`, 1, unbounded)
	case p.take("C"):
		p.unsupported(`\C`)
	case p.at("g<") || p.at("g'"):
		p.unsupported("recursion or a call to a group")
	case p.take("g{"):
		return p.backreference(p.referred(p.until("}")))
	case p.take("g"):
		return p.backreference(p.referred(p.run("+-", 1) + p.run(decimalDigits, unbounded)))
	case p.take("k{"):
		return p.backreference(p.named(p.until("}")))
	case p.take("k<"):
		return p.backreference(p.named(p.until(">")))
	case p.take("k'"):
		return p.backreference(p.named(p.until("'")))
	case p.at("N") && (!p.at("N{") || countSyntax.MatchString(p.rest[1:])):
		p.next()
		return character(notNewline)
	case p.atBackreference():
		return p.backreference(p.referred(p.run(decimalDigits, unbounded)))
	}
	if set, ok := p.escapedSet(); ok {
		return p.oneOf(set)
	}
	return p.literal(p.escapedRune())
}

// atBackreference tells a group's number from a character in octal.
func (p *parser) atBackreference() bool {
	digits := p.rest[:len(p.rest)-len(strings.TrimLeft(p.rest, decimalDigits))]
	n, err := strconv.Atoi(digits)
	return err == nil && digits[0] != '0' && (n < 10 || digits[0] >= '8' || n <= p.groups)
}

// boundary takes lookarounds in which W stands for a word character.
func (p *parser) boundary(linear, lookarounds string) piece {
	p.needsBacktracking = p.needsBacktracking || p.unicode
	return p.charged(anchor(linear, strings.ReplaceAll(lookarounds, "W", p.posixClass("word").String())))
}

func (p *parser) wordEdge(lookarounds string) piece {
	p.needsBacktracking = true
	return p.boundary("", lookarounds)
}

// run passes over at most limit of the allowed ASCII characters, and returns them.
func (p *parser) run(allowed string, limit int) string {
	text := p.rest[:min(limit, len(p.rest)-len(strings.TrimLeft(p.rest, allowed)))]
	p.take(text)
	return text
}

// escapedSet reads an escape such as \d or \p{L}, if one is next.
func (p *parser) escapedSet() (set runeSet, ok bool) {
	if p.rest == "" || !strings.ContainsRune("dDsSwWhHvVpP", rune(p.rest[0])) {
		return nil, false
	}
	letter := p.next()
	switch unicode.ToLower(letter) {
	case 'd':
		set = p.posixClass("digit")
	case 's':
		set = p.posixClass("space")
	case 'w':
		set = p.posixClass("word")
	case 'h':
		set = horizontalSpace
	case 'v':
		set = verticalSpace
	default:
		set = p.property()
	}
	return set.negatedIf(unicode.IsUpper(letter)), true
}

var controlEscapes = map[rune]rune{'a': '\a', 'b': '\b', 'e': 0x1b, 'f': '\f', 'n': '\n', 'r': '\r', 't': '\t'}

// escapedRune reads an escape that stands for one character.
func (p *parser) escapedRune() rune {
	if octal := p.run("01234567", 3); octal != "" {
		return p.codePoint(octal, 8)
	}
	switch {
	case p.take("x{", "N{U+"):
		return p.codePoint(p.until("}"), 16)
	case p.take("o{"):
		return p.codePoint(p.until("}"), 8)
	case p.take("x"):
		return p.codePoint("0"+p.run(decimalDigits+"abcdefABCDEF", 2), 16)
	case p.take("c"):
		r := p.next()
		if r < ' ' || r > '~' {
			p.fail(`\c is not followed by printable ASCII`)
		}
		return unicode.ToUpper(r) ^ 0x40
	}
	r := p.next()
	if control, ok := controlEscapes[r]; ok {
		return control
	}
	if r < utf8.RuneSelf && unicode.IsLetter(r) {
		p.fail(`\%c has no meaning here`, r)
	}
	return r
}

func (p *parser) codePoint(digits string, base int) rune {
	n, err := strconv.ParseUint(digits, base, 31)
	if err != nil || !utf8.ValidRune(rune(n)) {
		p.fail("%q is not a character in base %d", digits, base)
		return 0
	}
	return rune(n)
}
