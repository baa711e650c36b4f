package regex

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"
	"unicode"
)

// runeSet holds ranges of characters, in order and apart.
type runeSet []runeRange

type runeRange struct{ low, high rune }

// spans reads pairs of first and last characters.
func spans(pairs string) (set runeSet) {
	for pair := range slices.Chunk([]rune(pairs), 2) {
		set = append(set, runeRange{pair[0], pair[1]})
	}
	return set
}

func setOf(tables ...*unicode.RangeTable) runeSet {
	var set runeSet
	add := func(low, high, stride rune) {
		if stride == 1 {
			set = append(set, runeRange{low, high})
			return
		}
		for r := low; r <= high; r += stride {
			set = append(set, runeRange{r, r})
		}
	}
	for _, table := range tables {
		for _, r := range table.R16 {
			add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
		}
		for _, r := range table.R32 {
			add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
		}
	}
	return union(set)
}

// folded is a range with the other cases of its characters.
func folded(low, high rune) runeSet {
	set := runeSet{{low, high}}
	if high <= unicode.MaxLatin1 || low == high { // too few to be worth making the list
		for r := low; r <= high; r++ {
			set = append(set, otherCases(r)...)
		}
		return union(set)
	}
	for _, r := range cased() {
		if low <= r && r <= high {
			set = append(set, otherCases(r)...)
		}
	}
	return union(set)
}

func otherCases(r rune) (set runeSet) {
	for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
		set = append(set, runeRange{other, other})
	}
	return set
}

// cased lists the characters that have another case, which spares a wide range a look at all the rest.
var cased = sync.OnceValue(func() (all []rune) {
	for r := range rune(unicode.CaseRanges[len(unicode.CaseRanges)-1].Hi) + 1 {
		if unicode.SimpleFold(r) != r {
			all = append(all, r)
		}
	}
	return all
})

// union takes ranges in any order.
func union(sets ...runeSet) runeSet {
	all := slices.Concat(sets...)
	slices.SortFunc(all, func(a, b runeRange) int { return cmp.Compare(a.low, b.low) })
	merged := runeSet{}
	for _, r := range all {
		if last := len(merged) - 1; last >= 0 && r.low <= merged[last].high+1 {
			merged[last].high = max(merged[last].high, r.high)
		} else {
			merged = append(merged, r)
		}
	}
	return merged
}

func (s runeSet) negatedIf(negate bool) runeSet {
	if !negate {
		return s
	}
	gaps, next := runeSet{}, rune(0)
	for _, r := range s {
		if r.low > next {
			gaps = append(gaps, runeRange{next, r.low - 1})
		}
		next = r.high + 1
	}
	if next <= unicode.MaxRune {
		gaps = append(gaps, runeRange{next, unicode.MaxRune})
	}
	return gaps
}

// String writes the set in a syntax that both engines read alike.
func (s runeSet) String() string {
	if len(s) == 0 {
		return `[^\s\S]`
	}
	if len(s) == 1 && s[0].low == s[0].high {
		return fmt.Sprintf(`\x{%x}`, s[0].low)
	}
	var text strings.Builder
	for _, r := range s {
		fmt.Fprintf(&text, `\x{%x}-\x{%x}`, r.low, r.high)
	}
	return "[" + text.String() + "]"
}
