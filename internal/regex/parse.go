package regex

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/agg2sql/agg2sql/internal/fault"
)

// flags are the options that a pattern can change as it goes.
type flags uint8

const (
	caseless flags = 1 << iota
	multiline
	dotAll
	extended
	extendedClasses
	noAutoCapture
	ungreedy
	duplicateNames
)

var flagLetters = map[rune]flags{
	'i': caseless, 'm': multiline, 's': dotAll, 'x': extended, 'n': noAutoCapture, 'U': ungreedy, 'J': duplicateNames,
}

// traits decide which engine gives PCRE2's answer.
type traits struct {
	needsBacktracking bool
	seesFinalNewline  bool // has an anchor that the linear engine misplaces around a final newline
	repeatsEmpty      bool // repeats what can be empty, where the engines prefer different matches
}

const (
	maxCount  = 65535
	unbounded = 1 << 30
	// Classes and references to a shared name are written out in full, so a short pattern can grow large.
	maxRewrittenBytes = 1 << 22
)

// piece is a part of a pattern, written for each engine.
type piece struct {
	linear, backtracking string
	least, most          int  // how many characters it matches
	unrepeatable         bool // takes no quantifier
}

func character(set runeSet) piece {
	text := set.String()
	return piece{linear: text, backtracking: text, least: 1, most: 1}
}

func anchor(linear, backtracking string) piece {
	return piece{linear: linear, backtracking: backtracking, unrepeatable: true}
}

func (x piece) within(before, after string) piece {
	return piece{linear: before + x.linear + after, backtracking: before + x.backtracking + after, least: x.least, most: x.most}
}

func join(pieces []piece, separator string) piece {
	linear, backtracking := make([]string, len(pieces)), make([]string, len(pieces))
	for i, x := range pieces {
		linear[i], backtracking[i] = x.linear, x.backtracking
	}
	return piece{linear: strings.Join(linear, separator), backtracking: strings.Join(backtracking, separator)}
}

func either(branches []piece) piece {
	whole := join(branches, "|")
	whole.least = unbounded
	for _, branch := range branches {
		whole.least, whole.most = min(whole.least, branch.least), max(whole.most, branch.most)
	}
	return whole
}

// parser keeps its first error and then has nothing left to read, which ends every loop.
type parser struct {
	traits
	pattern, rest string
	flags         flags
	unicode       bool // (*UCP): \d, \w, \s and the POSIX classes go beyond ASCII
	quoting       bool // between \Q and \E
	depth         int
	lookarounds   int
	chargedBytes  int
	groups        int
	names         map[string][]int
	widths        map[int]piece // of the groups closed so far
	references    int
	earlier       *parser // a first reading, which knows the groups still to come
	err           error
}

func parse(pattern string, initial flags) (*parser, piece, error) {
	var earlier *parser
	for {
		p := &parser{pattern: pattern, rest: pattern, flags: initial, earlier: earlier, names: map[string][]int{}, widths: map[int]piece{}}
		if !utf8.ValidString(pattern) {
			p.fail("it is not UTF-8")
		}
		p.leadingSettings()
		whole := either(p.branches(false))
		if p.rest != "" {
			p.fail("a ) closes no group")
		}
		if p.err != nil || p.references == 0 || earlier != nil {
			return p, whole, p.err
		}
		earlier = p
	}
}

func (p *parser) fail(format string, args ...any) {
	p.stop(fault.New(CodeBadPattern, "the regular expression %.80q is invalid at byte %d: %s",
		p.pattern, len(p.pattern)-len(p.rest), fmt.Sprintf(format, args...)))
}

func (p *parser) unsupported(what string) {
	p.stop(fault.New(fault.NotSupported, "the regular expression %.80q has %s, which is not supported", p.pattern, what))
}

func (p *parser) stop(err error) {
	if p.err == nil {
		p.err = err
	}
	p.rest = ""
}

func (p *parser) at(prefix string) bool { return strings.HasPrefix(p.rest, prefix) }

// take passes over one of the prefixes, if it is next.
func (p *parser) take(prefixes ...string) (found bool) {
	for _, prefix := range prefixes {
		if p.rest, found = strings.CutPrefix(p.rest, prefix); found {
			break
		}
	}
	return found
}

func (p *parser) next() rune {
	if p.rest == "" {
		p.fail("it ends too soon")
		return 0
	}
	r, size := utf8.DecodeRuneInString(p.rest)
	p.rest = p.rest[size:]
	return r
}

// until returns the text before end, and passes over both.
func (p *parser) until(end string) string {
	text, rest, found := strings.Cut(p.rest, end)
	if !found {
		p.fail("a %s is missing", end)
	}
	p.rest = rest
	return text
}

// only is a piece that the linear engine lacks.
func (p *parser) only(backtracking string, least, most int) piece {
	p.needsBacktracking = true
	return piece{backtracking: backtracking, least: least, most: most}
}

func (p *parser) leadingSettings() {
	for {
		if p.take("(*UCP)") {
			p.unicode = true
		} else if !p.take("(*UTF)", "(*LF)", "(*BSR_UNICODE)", "(*NO_JIT)", "(*NO_START_OPT)", "(*NO_AUTO_POSSESS)", "(*NO_DOTSTAR_ANCHOR)") {
			return
		}
	}
}

// branches reads alternatives up to a closing parenthesis. With reset, each numbers its groups anew.
func (p *parser) branches(reset bool) []piece {
	first, highest := p.groups, p.groups
	var all []piece
	for more := true; more; more = p.take("|") {
		if reset {
			p.groups = first
		}
		all = append(all, p.sequence())
		highest = max(highest, p.groups)
	}
	p.groups = highest
	return all
}

func (p *parser) sequence() piece {
	var items []piece
	least, most := 0, 0
	for p.skipIgnored(); p.rest != "" && (p.quoting || !p.at("|") && !p.at(")")); p.skipIgnored() {
		item := p.quantified(p.atom())
		items = append(items, item)
		least, most = min(least+item.least, unbounded), min(most+item.most, unbounded)
	}
	whole := join(items, "")
	whole.least, whole.most = least, most
	return whole
}

// skipQuotes passes over \Q and \E.
func (p *parser) skipQuotes() {
	for {
		switch {
		case p.take(`\E`):
			p.quoting = false
		case !p.quoting && p.take(`\Q`):
			p.quoting = true
		default:
			return
		}
	}
}

func (p *parser) skipIgnored() {
	for p.skipQuotes(); !p.quoting; p.skipQuotes() {
		switch {
		case p.take("(?#"):
			p.until(")")
		case p.flags&extended == 0:
			return
		case p.take("#"):
			_, p.rest, _ = strings.Cut(p.rest, "\n")
		case !p.take(" ", "\t", "\n", "\v", "\f", "\r", "\u0085", "\u200e", "\u200f", "\u2028", "\u2029"):
			return
		}
	}
}

func (p *parser) atom() piece {
	switch {
	case p.quoting:
	case p.at("*") || p.at("+") || p.at("?") || p.atCount():
		p.fail("a quantifier has nothing to repeat")
	case p.take("("):
		return p.group()
	case p.take("[[:<:]]"):
		return p.wordEdge("(?<!W)(?=W)")
	case p.take("[[:>:]]"):
		return p.wordEdge("(?<=W)(?!W)")
	case p.take("["):
		return p.oneOf(p.class())
	case p.take(`\`):
		return p.escape()
	case p.take("."):
		if p.flags&dotAll != 0 {
			return character(everything)
		}
		return character(notNewline)
	case p.take("^"):
		if p.flags&multiline == 0 {
			return anchor(`\A`, `\A`)
		}
		p.seesFinalNewline = true
		return anchor(`(?m:^)`, `(?:\A|(?<=\n)(?!\z))`)
	case p.take("$"):
		if p.flags&multiline == 0 {
			return p.lastLineEnd()
		}
		return anchor(`(?m:$)`, `(?m:$)`)
	}
	return p.literal(p.next())
}

func (p *parser) lastLineEnd() piece {
	p.seesFinalNewline = true
	return anchor(`\z`, `\Z`)
}

func (p *parser) literal(r rune) piece { return character(p.span(r, r)) }

// span is a range of characters, with their other cases if case is ignored.
func (p *parser) span(low, high rune) runeSet {
	if p.flags&caseless != 0 {
		return folded(low, high)
	}
	return runeSet{{low, high}}
}

func (p *parser) oneOf(set runeSet) piece {
	return p.charged(character(set))
}

// charged counts a piece that may be much longer than its text.
func (p *parser) charged(x piece) piece {
	if p.chargedBytes += len(x.backtracking); p.chargedBytes > maxRewrittenBytes {
		p.unsupported(fmt.Sprintf("classes and references that take more than %d MiB when written out", maxRewrittenBytes>>20))
	}
	return x
}

var countSyntax = regexp.MustCompile(`^\{(\d+)(,(\d*))?\}`)

func (p *parser) atCount() bool { return p.at("{") && countSyntax.MatchString(p.rest) }

func (p *parser) quantified(item piece) piece {
	if p.skipIgnored(); p.quoting || item.unrepeatable {
		return item
	}
	least, most := 0, unbounded
	switch {
	case p.take("*"):
	case p.take("+"):
		least = 1
	case p.take("?"):
		most = 1
	case p.atCount():
		least, most = p.count()
	default:
		return item
	}
	suffix := fmt.Sprintf("{%d,%d}", least, most)
	if most == unbounded {
		suffix = fmt.Sprintf("{%d,}", least)
	}
	p.skipIgnored()
	possessive := !p.quoting && p.take("+")
	if !possessive && (!p.quoting && p.take("?")) != (p.flags&ungreedy != 0) {
		suffix += "?"
	}
	p.repeatsEmpty = p.repeatsEmpty || item.least == 0 && most > 1
	item = item.within("(?:", ")"+suffix)
	item.least, item.most = product(item.least, least), product(item.most, most)
	if possessive {
		p.needsBacktracking = true
		return item.within("(?>", ")")
	}
	return item
}

func product(a, b int) int { return int(min(int64(a)*int64(b), unbounded)) }

func (p *parser) count() (least, most int) {
	parts := countSyntax.FindStringSubmatch(p.rest)
	p.take(parts[0])
	number := func(digits string) int {
		n, err := strconv.Atoi(digits)
		if err != nil || n > maxCount {
			p.fail("a count is over %d", maxCount)
		}
		return n
	}
	least = number(parts[1])
	switch {
	case parts[2] == "":
		return least, least
	case parts[3] == "":
		return least, unbounded
	}
	if most = number(parts[3]); most < least {
		p.fail("the counts of %s are out of order", parts[0])
	}
	return least, most
}
