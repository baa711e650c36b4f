package sheet

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	sampleBytes = 256 << 10
	sampleRows  = 200
)

// layout says how a file's table is written.
type layout struct {
	delimiter  rune
	headerLine int
	titles     []int // lines skipped above the header
	fitting    int   // sampled rows as wide as the header
	width      int
}

type sampledRow struct {
	first, last int // lines
	used, width int // cells
	worded      bool
}

func detectLayout(in io.Reader, options Options) (layout, error) {
	head, err := io.ReadAll(io.LimitReader(in, sampleBytes))
	if err != nil {
		return layout{}, err
	}
	delimiter, start := options.Delimiter, max(options.HeaderLine, 1)
	if line, err := newRows(bytes.NewReader(head), ',').nextLine(); err == nil {
		declared, ok := strings.CutPrefix(strings.ToLower(strings.Trim(line, `" `)), "sep=")
		if c, _ := utf8.DecodeRuneInString(declared); ok && declared != "" && strings.Trim(declared, string(c)) == "" {
			if delimiter == 0 {
				delimiter = c
			}
			start = max(start, 2)
		}
	}
	// The comma is last and loses ties, since it is the likeliest to be part of a cell.
	candidates := []rune{'\t', ';', '|', ','}
	best := layout{delimiter: ',', headerLine: start}
	if delimiter != 0 {
		candidates, best.delimiter = []rune{delimiter}, delimiter
	} else if options.Decimal == ',' {
		best.delimiter = ';'
	}
	for _, c := range candidates {
		found := findHeader(sample(head, c, start), options.HeaderLine == 0)
		found.delimiter = c
		winsTie := found.width > best.width && (c != ',' || found.fitting == 1)
		if found.fitting > best.fitting || found.fitting == best.fitting && winsTie {
			best = found
		}
	}
	return best, nil
}

// sample ignores mistakes: they may come from a wrong delimiter, and the full pass reports the real ones.
func sample(head []byte, delimiter rune, start int) (sampled []sampledRow) {
	r := newRows(bytes.NewReader(head), delimiter)
	if r.skipTo(start) != nil {
		return nil
	}
	for range sampleRows {
		err := r.next()
		if errors.Is(err, io.EOF) || err != nil && len(sampled) == 0 {
			break
		}
		if err == nil {
			worded := slices.ContainsFunc(r.cells, func(s string) bool { return strings.ContainsFunc(s, unicode.IsLetter) })
			sampled = append(sampled, sampledRow{r.line, r.read, len(r.cells), r.width, worded})
		}
	}
	return sampled
}

// findHeader returns the zero layout unless the rows form a table of several columns.
func findHeader(sampled []sampledRow, skipTitles bool) (found layout) {
	for i, row := range sampled {
		below := sampled[i+1:]
		setApart := len(below) > 1 && below[0].first > row.last+1 && below[0].used > row.used && below[0].worded
		if skipTitles && (row.used == 1 || setApart) {
			found.titles = append(found.titles, row.first)
			continue
		}
		found.headerLine, found.width, found.fitting = row.first, row.used, 1
		for _, other := range below {
			if other.width >= row.used && other.used <= row.used {
				found.fitting++
			}
		}
		// What looks like titles may be a single column, some of whose cells hold the delimiter.
		doubtful := i > 0 && (!row.worded || found.fitting < 2 || found.fitting*2 <= len(below)+1)
		if row.width < 2 || doubtful {
			break
		}
		return found
	}
	return layout{}
}
