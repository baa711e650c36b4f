package regex

import (
	"regexp"
	"strings"
	"unicode"
)

var (
	everything      = runeSet{{0, unicode.MaxRune}}
	notNewline      = spans("\n\n").negatedIf(true)
	horizontalSpace = spans("\t\t  \u00a0\u00a0\u1680\u1680\u180e\u180e\u2000\u200a\u202f\u202f\u205f\u205f\u3000\u3000")
	verticalSpace   = spans("\n\r\u0085\u0085\u2028\u2029")
)

// asciiClasses gives each POSIX class as pairs of first and last characters.
var asciiClasses = map[string]string{
	"alnum": "09AZaz", "alpha": "AZaz", "ascii": "\x00\x7f", "blank": "\t\t  ", "cntrl": "\x00\x1f\x7f\x7f",
	"digit": "09", "graph": "!~", "lower": "az", "print": " ~", "punct": "!/:@[`{~",
	"space": "\t\r  ", "upper": "AZ", "word": "09AZ__az", "xdigit": "09AFaf",
}

var posixSyntax = regexp.MustCompile(`^\[(?::(\^?)([^\]\[]*):|\.[^\]\[]*\.|=[^\]\[]*=)\]`)

// class reads what follows an opening bracket.
func (p *parser) class() runeSet {
	if posixSyntax.MatchString(p.pattern[len(p.pattern)-len(p.rest)-1:]) {
		p.fail("a POSIX class is outside a class")
	}
	p.skipInClass()
	negated := !p.quoting && p.take("^")
	var set runeSet
	for first := true; ; first = false {
		if p.skipInClass(); p.rest == "" {
			p.fail("a ] is missing")
			return nil
		}
		if !first && !p.quoting && p.take("]") {
			return union(set).negatedIf(negated)
		}
		set = append(set, p.classItem()...)
	}
}

func (p *parser) skipInClass() {
	for p.skipQuotes(); !p.quoting && p.flags&extendedClasses != 0 && p.take(" ", "\t"); {
		p.skipQuotes()
	}
}

// classItem reads a character, a range or a named set.
func (p *parser) classItem() runeSet {
	low, set := p.classMember()
	if p.skipInClass(); p.quoting || p.at("-]") || !p.take("-") {
		if set != nil {
			return set
		}
		return p.span(low, low)
	}
	if p.skipInClass(); set == nil && !p.quoting && p.at("]") {
		return union(p.span(low, low), spans("--"))
	}
	high, other := p.classMember()
	if set != nil || other != nil || high < low {
		p.fail("a range does not run from one character up to another")
	}
	return p.span(low, high)
}

// classMember reads a set that is not nil, or else a character.
func (p *parser) classMember() (rune, runeSet) {
	if p.quoting {
		return p.next(), nil
	}
	if p.take(`\`) {
		if set, ok := p.escapedSet(); ok {
			return 0, set
		}
		return p.escapedRune(), nil
	}
	if parts := posixSyntax.FindStringSubmatch(p.rest); parts != nil {
		p.take(parts[0])
		return 0, p.posixClass(parts[2]).negatedIf(parts[1] != "")
	}
	return p.next(), nil
}

func (p *parser) posixClass(name string) runeSet {
	if asciiClasses[name] == "" {
		p.fail("there is no POSIX class %q", name)
	}
	if p.unicode {
		switch name {
		case "graph", "print", "punct":
			p.unsupported("[:" + name + ":] under (*UCP)")
		case "blank":
			return horizontalSpace
		}
		if property, ok := unicodeClasses[name]; ok {
			return propertyNamed(property)
		}
	}
	if p.flags&caseless != 0 && (name == "lower" || name == "upper") {
		name = "alpha"
	}
	return spans(asciiClasses[name])
}

// unicodeClasses gives the property that (*UCP) puts in the place of a POSIX class.
var unicodeClasses = map[string]string{
	"alnum": "xan", "alpha": "l", "cntrl": "cc", "digit": "nd", "lower": "ll", "space": "xsp", "upper": "lu", "word": "xwd",
}

// property reads what follows \p.
func (p *parser) property() runeSet {
	name := string(p.next())
	if name == "{" {
		name = p.until("}")
	}
	name, negated := strings.CutPrefix(name, "^")
	set := propertyNamed(loosely(name))
	if set == nil {
		p.fail("the Unicode property %q is not known", name)
	}
	return set.negatedIf(negated)
}

var separators = strings.NewReplacer(" ", "", "-", "", "_", "")

func loosely(name string) string { return strings.ToLower(separators.Replace(name)) }

// propertyNamed takes a name as loosely gives it, and returns nil if it is unknown.
func propertyNamed(name string) runeSet {
	switch name {
	case "any":
		return everything
	case "ascii":
		return spans(asciiClasses[name])
	case "l&":
		return setOf(unicode.Lu, unicode.Ll, unicode.Lt)
	case "xan":
		return setOf(unicode.L, unicode.N)
	case "xwd":
		return union(setOf(unicode.L, unicode.N), spans("__"))
	case "xsp", "xps":
		return union(setOf(unicode.Z), horizontalSpace, verticalSpace)
	}
	tables := []map[string]*unicode.RangeTable{unicode.Categories, unicode.Scripts, unicode.Properties}
	for _, prefix := range []string{"sc=", "sc:", "script=", "script:"} {
		if script, found := strings.CutPrefix(name, prefix); found {
			name, tables = script, []map[string]*unicode.RangeTable{unicode.Scripts}
		}
	}
	for _, named := range tables {
		for key, table := range named {
			if loosely(key) == name {
				return setOf(table)
			}
		}
	}
	return nil
}
