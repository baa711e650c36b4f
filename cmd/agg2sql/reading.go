package main

import (
	"unicode/utf8"

	"github.com/agg2sql/agg2sql/internal/sheet"
	"github.com/spf13/cobra"
)

// reading is the flags that say how data files are read.
type reading struct {
	format             string
	encoding           encodingFlag
	dates              []string
	delimiter, decimal string
	types              []string
	sheet              sheet.Options // complete after check
	datesFound         map[string]bool
}

func (r *reading) declare(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&r.format, "input-format", "", "the `FORMAT` of data files: json, bson, csv or tsv (default detected)")
	r.encoding.declare(cmd)
	flags.StringSliceVar(&r.dates, "dates", nil, "turn the strings in `FIELD[,FIELD]` into dates")
	flags.StringVar(&r.sheet.DateOrder, "date-order", "", "the `ORDER` in a date such as 03/04/2024: dmy or mdy")
	flags.StringVar(&r.delimiter, "delimiter", "", "the `CHARACTER` between CSV cells, or tab (default detected)")
	flags.StringVar(&r.decimal, "decimal", "", "the decimal `MARK` in CSV numbers: . or , (default detected)")
	flags.StringArrayVar(&r.types, "type", nil,
		"read a CSV column as `COLUMN=TYPE`: text, int, long, double, number, bool or date; may be repeated")
	flags.IntVar(&r.sheet.HeaderLine, "header-line", 0, "the `LINE` of the CSV header, from 1 (default detected)")
}

func (r *reading) check() error {
	if r.delimiter == "tab" || r.delimiter == `\t` {
		r.delimiter = "\t"
	}
	switch {
	case r.format != "" && inputFormats[r.format] == "":
		return usagef("unknown input format %q; the formats are json, bson, csv, tsv", r.format)
	case utf8.RuneCountInString(r.delimiter) > 1:
		return usagef("--delimiter is one character or tab, found %q", r.delimiter)
	case utf8.RuneCountInString(r.decimal) > 1:
		return usagef(`--decimal is "." or ",", found %q`, r.decimal)
	}
	r.sheet.Delimiter, r.sheet.Decimal = firstRune(r.delimiter), firstRune(r.decimal)
	r.sheet.Types, r.datesFound = map[string]string{}, map[string]bool{}
	for _, pair := range r.types {
		column, typeName, found := cutType(pair)
		if !found {
			return usagef("--type takes COLUMN=TYPE, found %q", pair)
		}
		r.sheet.Types[column] = typeName
	}
	if err := r.sheet.Check(); err != nil {
		return usageError{err}
	}
	return nil
}

func firstRune(text string) rune {
	for _, r := range text {
		return r
	}
	return 0
}
