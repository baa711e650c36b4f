package regex

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

const maxDepth = 250

var (
	nameSyntax = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[\pL_][\pL\p{Nd}_]*$`) })
	callSyntax = regexp.MustCompile(`^\?(R|[-+]?\d|&|P>)`)
)

const maxNameBytes = 32

// group reads what follows an opening parenthesis.
func (p *parser) group() piece {
	switch {
	case p.take("?=", "*pla:", "*positive_lookahead:"):
		return p.lookaround("(?=")
	case p.take("?!", "*nla:", "*negative_lookahead:"):
		return p.lookaround("(?!")
	case p.take("?<=", "*plb:", "*positive_lookbehind:"):
		return p.lookaround("(?<=")
	case p.take("?<!", "*nlb:", "*negative_lookbehind:"):
		return p.lookaround("(?<!")
	case p.take("?>", "*atomic:"):
		p.needsBacktracking = true
		return either(p.body(false)).within("(?>", ")")
	case p.take("?|"):
		p.needsBacktracking = true
		return either(p.body(true)).within("(?:", ")")
	case p.take("*F)", "*FAIL)"):
		return anchor(runeSet{}.String(), runeSet{}.String())
	case p.at("*") && !p.at("*)"):
		p.unsupported("a (*VERB)")
	case callSyntax.MatchString(p.rest):
		p.unsupported("recursion or a call to a group")
	case p.at("?C") || p.at("?*") || p.at("?<*"):
		p.unsupported("a callout or a non-atomic assertion")
	case p.take("?P="):
		return p.backreference(p.named(p.until(")")))
	case p.take("?P<", "?<"):
		return p.namedCapture(p.until(">"))
	case p.take("?'"):
		return p.namedCapture(p.until("'"))
	case p.take("?("):
		return p.conditional()
	case p.take("?"):
		return p.settings()
	case p.flags&noAutoCapture != 0:
		return either(p.body(false)).within("(?:", ")")
	}
	return p.capture()
}

// body reads to the end of a group, where the flags that it changed lapse.
func (p *parser) body(reset bool) []piece {
	if p.depth++; p.depth > maxDepth {
		p.fail("groups are nested more than %d deep", maxDepth)
	}
	outer := p.flags
	branches := p.branches(reset)
	if !p.take(")") {
		p.fail("a ) is missing")
	}
	p.flags = outer
	p.depth--
	return branches
}

func (p *parser) capture() piece {
	p.groups++
	number, references := p.groups, p.references
	_, repeated := p.widths[number]
	inner := either(p.body(false))
	p.widths[number] = piece{least: inner.least, most: inner.most}
	if p.references > references || repeated {
		p.widths[number] = piece{most: unbounded}
	}
	inner.linear = "(" + inner.linear + ")"
	inner.backtracking = fmt.Sprintf("(?<%d>%s)", number, inner.backtracking)
	return inner
}

func (p *parser) namedCapture(name string) piece {
	switch others := p.names[name]; {
	case !nameSyntax().MatchString(name) || len(name) > maxNameBytes:
		p.fail("%q cannot name a group", name)
	case len(others) > 0 && p.flags&duplicateNames == 0 && !slices.Contains(others, p.groups+1):
		p.fail("two groups are named %q", name)
	}
	p.names[name] = append(p.names[name], p.groups+1)
	return p.capture()
}

func (p *parser) lookaround(opening string) piece {
	p.lookarounds++
	branches := p.body(false)
	p.lookarounds--
	if strings.HasPrefix(opening, "(?<") && slices.ContainsFunc(branches, func(b piece) bool { return b.least != b.most }) {
		p.fail("a lookbehind has no fixed length")
	}
	return p.only(opening+either(branches).backtracking+")", 0, 0)
}

// settings reads (?flags) or (?flags:…).
func (p *parser) settings() piece {
	outer, mayClear, clearing := p.flags, true, false
	if p.take("^") {
		p.flags &= ungreedy | duplicateNames
		mayClear = false
	}
	for p.err == nil {
		letter := p.next()
		switch flag := flagLetters[letter]; {
		case letter == ')':
			return anchor("", "")
		case letter == ':':
			inner := either(p.body(false))
			p.flags = outer
			return inner.within("(?:", ")")
		case letter == '-' && mayClear:
			mayClear, clearing = false, true
		case flag == 0:
			p.fail("there is no option %q", letter)
		case flag == extended && clearing:
			p.flags &^= extended | extendedClasses
		case clearing:
			p.flags &^= flag
		case flag == extended && p.take("x"):
			p.flags |= extended | extendedClasses
		case flag == extended:
			p.flags = p.flags&^extendedClasses | extended
		default:
			p.flags |= flag
		}
	}
	return piece{}
}

func (p *parser) conditional() piece {
	var condition string
	if p.at("?=") || p.at("?!") || p.at("?<=") || p.at("?<!") {
		condition = p.group().backtracking
	} else {
		subject := p.until(")")
		if p.names[subject] == nil && (subject == "DEFINE" || strings.HasPrefix(subject, "R") || strings.HasPrefix(subject, "VERSION")) {
			p.unsupported("the condition " + subject)
		}
		isSet := piece{backtracking: anySet(p.referred(strings.Trim(subject, "<>'")), "")}
		condition = p.charged(isSet.within("(?=", ")")).backtracking
	}
	branches := p.body(false)
	if len(branches) > 2 {
		p.fail("a condition has more than two branches")
	}
	branches = append(branches, piece{})[:2]
	whole := either(branches)
	text := fmt.Sprintf("(?%s(?:%s)|(?:%s))", condition, branches[0].backtracking, branches[1].backtracking)
	return p.only(text, whole.least, whole.most)
}

// anySet matches if one of the groups is set, and then as the format says for the first such group.
func anySet(groups []int, format string) string {
	var text strings.Builder
	for _, number := range groups {
		n := strconv.Itoa(number)
		text.WriteString("(?(" + n + ")" + strings.ReplaceAll(format, "N", n) + "|")
	}
	return text.String() + "(?!)" + strings.Repeat(")", len(groups))
}

func (p *parser) backreference(groups []int) piece {
	format := `\k<N>`
	if p.flags&caseless != 0 {
		format = `(?i:\k<N>)`
	}
	var width piece // known only on the second reading
	if p.earlier != nil {
		if width.most = unbounded; len(groups) == 1 {
			width = p.earlier.widths[groups[0]]
		}
	}
	return p.charged(p.only(anySet(groups, format), width.least, width.most))
}

// referred returns the groups that a name, a number or a relative number stands for.
func (p *parser) referred(reference string) []int {
	n, err := strconv.Atoi(reference)
	switch {
	case err != nil:
		return p.named(reference)
	case n < 0:
		n += p.groups + 1
	case n > 0 && reference[0] == '+':
		n += p.groups
	}
	if p.references++; n < 1 || p.earlier != nil && n > p.earlier.groups {
		p.fail("there is no group %s", reference)
	}
	return []int{n}
}

func (p *parser) named(name string) []int {
	if p.references++; p.earlier == nil {
		return p.names[name]
	}
	if p.earlier.names[name] == nil {
		p.fail("there is no group named %q", name)
	}
	return p.earlier.names[name]
}
