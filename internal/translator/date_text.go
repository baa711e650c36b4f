package translator

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/agg2sql/agg2sql/internal/calendar"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

func (b *builder) dateToString(call *pipeline.Call) term {
	format := textSetting(b, call.Args[1], "format", func(text string) (string, bool) {
		_, err := calendar.ParseFormat(text)
		return text, err == nil && isPlain(shape.Describing(value.OfString(text)))
	})
	c := b.clockOf(call.Args[0], call.Args[2], codePartOfNoDate)
	if call.Args[1] == nil {
		if format = "%Y-%m-%dT%H:%M:%S.%L"; c.offset == 0 {
			format += "Z"
		}
	}
	printed := null()
	if !anyAlwaysGap(c.date) {
		printed = of(nullable(shape.Of(value.String), c.date), c.printed(format))
	}
	if call.Args[3] == nil || !c.date.Kinds.Meets(gaps) {
		return printed
	}
	return b.firstValue(printed, b.operandWhere(b.is(c.date, gaps), call.Args[3]))
}

// printed leaves to [sqlfn.FormatDate] each run of a valid format that it knows, and computes the rest.
func (c clock) printed(format string) *expr {
	if !c.b.afford(len(format) * (nodeWork + searchWork(len(format)))) {
		return sqlgen.Null
	}
	var pieces []*expr
	var run string
	formatted := false
	endRun := func() {
		if strings.Contains(run, "%") {
			pieces, formatted = append(pieces, c.b.Call(sqlfn.FormatDate, c.local().sql, c.b.text(run))), true
		} else if run != "" {
			pieces = append(pieces, c.b.text(run))
		}
		run = ""
	}
	for format != "" {
		taken := 2
		switch {
		case format[0] != '%':
			run, taken = run+format[:1], 1
		case strings.HasPrefix(format, "%S.%L"):
			run, taken = run+"%f", len("%S.%L")
		case strings.ContainsAny(format[1:2], "YmdHMSj%"):
			run += format[:2]
		case format[1] == 'z':
			run += fmt.Sprintf("%+05d", c.offset/millisInHour*100+c.offset/millisInMinute%60)
		case format[1] == 'Z':
			run += strconv.FormatInt(c.offset/millisInMinute, 10)
		default:
			endRun()
			pieces = append(pieces, c.specified(format[1]))
		}
		format = format[taken:]
	}
	if endRun(); pieces == nil {
		pieces = append(pieces, c.b.text(""))
	}
	if formatted {
		return sqlgen.Concat(pieces...)
	}
	return sqlgen.Case(c.b.is(c.date, gaps), sqlgen.Null, sqlgen.Concat(pieces...))
}

// specified prints what [sqlfn.FormatDate] does not. Where the date is NULL it may give any text.
func (c clock) specified(specifier byte) *expr {
	padded := func(n *expr, width int64) *expr { return c.b.Call(sqlfn.ZeroPadded, n, c.b.integer(width)) }
	switch specifier {
	case 'b':
		return c.monthName(len("Jan"))
	case 'B':
		return c.monthName(len("September"))
	case 'G':
		return padded(c.isoWeekYear(), 4)
	case 'L':
		return padded(c.millisecond(), 3)
	case 'u':
		return padded(c.isoDayOfWeek(), 1)
	case 'U':
		return padded(c.week(), 2)
	case 'V':
		return padded(c.isoWeek(), 2)
	case 'w':
		return padded(c.dayOfWeek(), 1)
	}
	return c.b.decline("SQL cannot print %%%c", specifier).sql
}

// monthName cuts the English name to a length.
func (c clock) monthName(length int) *expr {
	names := make([]*expr, monthsInYear)
	for i := range names {
		name := time.Month(i + 1).String()
		names[i] = c.b.text(name[:min(length, len(name))])
	}
	return c.b.Call(sqlfn.JSONValue, c.b.Call(sqlfn.JSONArray, names...), c.b.plus(c.month(), -1))
}
