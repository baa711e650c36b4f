package main

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/calendar"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// convertDates applies --dates to a document.
func (r *reading) convertDates(doc value.Document) (value.Document, error) {
	for _, field := range r.dates {
		converted, err := r.datesAt(value.OfDocument(doc), field, field)
		if err != nil {
			return nil, fmt.Errorf("--dates %s: %w", field, err)
		}
		doc = converted.Document()
	}
	return doc, nil
}

// datesAt converts what the rest of a field's path leads to, through any arrays.
func (r *reading) datesAt(v value.Value, rest, field string) (_ value.Value, err error) {
	switch {
	case v.Kind() == value.Array:
		items := slices.Clone(v.Array())
		for i := 0; i < len(items) && err == nil; i++ {
			items[i], err = r.datesAt(items[i], rest, field)
		}
		return value.OfArray(items), err
	case rest == "":
		r.datesFound[field] = true
		return r.date(v)
	case v.Kind() != value.Object:
		return v, nil
	}
	name, rest, _ := strings.Cut(rest, ".")
	doc := v.Document().Clone()
	for i := 0; i < len(doc) && err == nil; i++ {
		if doc[i].Name == name {
			doc[i].Value, err = r.datesAt(doc[i].Value, rest, field)
		}
	}
	return value.OfDocument(doc), err
}

var (
	yearLast = regexp.MustCompile(`^(\d\d?)[-/.](\d\d?)[-/.](\d{4})\b(.*)$`)
	// plainDate has a full year, and either starts with it or names the month.
	plainDate = regexp.MustCompile(`(?i)^\d{4}([-/]\d\d?[-/]\d|\d{4}(T|$))|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec).*\b\d{4}\b`)
)

// date is stricter than $toDate, which takes 03/04/2024 for March without asking.
func (r *reading) date(v value.Value) (value.Value, error) {
	if v.IsNullish() || v.Kind() == value.Date {
		return v, nil
	}
	if v.Kind() != value.String {
		return v, fmt.Errorf("expected a date as a string, found %s", v.Describe())
	}
	text := strings.TrimSpace(v.Text())
	if parts := yearLast.FindStringSubmatch(text); parts != nil {
		month, day := parts[1], parts[2]
		switch r.sheet.DateOrder {
		case "":
			return v, fmt.Errorf("give --date-order dmy or --date-order mdy to read %q", text)
		case "dmy":
			month, day = day, month
		}
		text = fmt.Sprintf("%s-%02s-%02s%s", parts[3], month, day, parts[4])
	}
	millis, err := calendar.Parse(text)
	if err != nil || !plainDate.MatchString(text) {
		return v, fmt.Errorf("expected a date such as 2024-06-15T12:30:45Z, found %s", v.Describe())
	}
	return value.OfDate(millis), nil
}

// warnOfAbsentDates catches a mistyped name, once all files are read.
func (r *reading) warnOfAbsentDates(stderr io.Writer) {
	for _, field := range r.dates {
		if !r.datesFound[field] {
			fmt.Fprintf(stderr, "warning: --dates names %q, but no document has that field\n", field)
		}
	}
}

// withDatesHint adds the command's own remedy to an error about dates that are strings.
func withDatesHint(err error) error {
	if e, ok := errors.AsType[*fault.Error](err); ok && strings.HasSuffix(e.Message, "convert it with $toDate") {
		return fmt.Errorf("%w\nOr give --dates FIELD with import or --data, to load the strings as dates", err)
	}
	return err
}
