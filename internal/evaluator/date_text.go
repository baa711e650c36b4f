package evaluator

import (
	"github.com/agg2sql/agg2sql/internal/calendar"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

const (
	codeDateFormatNotString = 18533
	codeDateLayoutNotString = 40684
)

// readFormatAndZone checks both arguments even if one of them is nullish.
func readFormatAndZone[T any](in *dateInputs, formats *dateSetting[T], zones *dateSetting[calendar.Zone]) (format T, zone calendar.Zone) {
	if format = formats.read(in); in.err != nil {
		return format, zone
	}
	ofZone := dateInputs{doc: in.doc}
	if zone = zones.read(&ofZone); ofZone.decided {
		in.decided, in.err = true, ofZone.err
	}
	return format, zone
}

// evaluateOrNull evaluates an argument whose default is null.
func evaluateOrNull(arg evaluator, doc value.Document) (value.Value, error) {
	if arg == nil {
		return value.OfNull(), nil
	}
	return arg(doc)
}

func dateToString(c call) (evaluator, error) {
	formats := textSetting(c, 1, "format", codeDateFormatNotString, calendar.ParseFormat)
	zones, onNull := zoneSetting(c, 2), c.args[3]
	return func(doc value.Document) (value.Value, error) {
		date, err := c.args[0](doc)
		if err != nil {
			return date, err
		}
		in := dateInputs{doc: doc}
		format, zone := readFormatAndZone(&in, formats, zones)
		if in.err == nil && date.IsNullish() {
			return evaluateOrNull(onNull, doc)
		}
		millis := in.millis(date, codePartOfNoDate)
		if in.decided {
			return in.outcome(c)
		}
		if c.args[1] == nil {
			format = zone.DefaultFormat()
		}
		text, err := format.Print(millis, zone)
		if err != nil {
			return c.fail(err)
		}
		return value.OfString(text), nil
	}, zones.early
}

func dateFromString(c call) (evaluator, error) {
	layouts := textSetting(c, 1, "format", codeDateLayoutNotString, calendar.ParseLayout)
	zones, onError, onNull := zoneSetting(c, 2), c.args[3], c.args[4]
	return func(doc value.Document) (value.Value, error) {
		text, err := c.args[0](doc)
		if err != nil {
			return text, err
		}
		in := dateInputs{doc: doc}
		layout, zone := readFormatAndZone(&in, layouts, zones)
		var millis int64
		switch {
		case in.err != nil:
			return in.outcome(c)
		case text.IsNullish():
			return evaluateOrNull(onNull, doc)
		case text.Kind() != value.String:
			err = fault.New(fault.ConversionFailure, `"dateString" must be a string, found %s`, text.Describe())
		case in.decided:
			return in.outcome(c)
		case c.args[1] == nil:
			millis, err = zone.Parse(text.Text())
		default:
			millis, err = layout.Parse(text.Text(), zone)
		}
		switch {
		case err == nil:
			return value.OfDate(millis), nil
		case onError != nil:
			return onError(doc)
		}
		return c.fail(err)
	}, zones.early
}
