package main

import (
	"bytes"
	"cmp"
	"io"
	"math"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/agg2sql/agg2sql/internal/format"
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
	flags.StringArrayVar(&r.types, "type", nil, "read a CSV column as `COLUMN=TYPE`: text, int, long, double, number, bool or date; may be repeated")
	flags.IntVar(&r.sheet.HeaderLine, "header-line", 0, "the `LINE` of the CSV header, from 1 (default detected)")
}

func (r *reading) check() error {
	if r.delimiter == "tab" || r.delimiter == `\t` {
		r.delimiter = "\t"
	}
	switch order := r.sheet.DateOrder; {
	case r.format != "" && inputFormats[r.format] == "":
		return usagef("unknown input format %q; the formats are json, bson, csv, tsv", r.format)
	case order != "" && order != "dmy" && order != "mdy":
		return usagef("--date-order is dmy or mdy, found %q", order)
	case utf8.RuneCountInString(r.delimiter) > 1:
		return usagef("--delimiter is one character or tab, found %q", r.delimiter)
	case r.decimal != "" && r.decimal != "." && r.decimal != ",":
		return usagef(`--decimal is "." or ",", found %q`, r.decimal)
	case r.sheet.HeaderLine < 0:
		return usagef("--header-line counts from 1, found %d", r.sheet.HeaderLine)
	}
	r.sheet.Delimiter, r.sheet.Decimal = firstRune(r.delimiter), firstRune(r.decimal)
	r.sheet.Types, r.datesFound = map[string]string{}, map[string]bool{}
	for _, pair := range r.types {
		i := strings.LastIndexByte(pair, '=')
		if i < 1 {
			return usagef("--type takes COLUMN=TYPE, found %q", pair)
		}
		r.sheet.Types[pair[:i]] = pair[i+1:]
	}
	return nil
}

func firstRune(text string) rune {
	for _, r := range text {
		return r
	}
	return 0
}

// dataFile is a file on its way to becoming documents.
type dataFile struct {
	*reading
	path     string
	raw      io.Reader
	note     func(string)
	progress *progress
}

// documents calls use with the file's reader, and with the word for what its Line counts.
func (f *dataFile) documents(use func(reader format.Reader, unit string) error) error {
	size, rereadable := f.size()
	f.progress.total = size
	in, err := unpack(f.progress.reader(f.raw))
	if err != nil {
		return err
	}
	kind, in, err := f.detect(in)
	switch {
	case err != nil:
		return err
	case kind == bsonInput:
		return use(format.NewBSONReader(in), "document")
	case kind == jsonInput:
		return use(format.NewJSONReader(f.encoding.decode(in, f.note)), "line")
	case rereadable != nil:
		return f.rows(kind, rereadable, size, use)
	}
	return spool(in, func(file io.ReaderAt, size int64) error { return f.rows(kind, file, size, use) })
}

// size returns 0 and nil for a stream, which can be read only once.
func (f *dataFile) size() (int64, io.ReaderAt) {
	if file, ok := f.raw.(*os.File); ok && f.path != standardInput {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			return info.Size(), file
		}
	}
	return 0, nil
}

// detect returns the format, and a reader that starts over.
func (f *dataFile) detect(in io.Reader) (inputFormat, io.Reader, error) {
	if f.format != "" {
		return inputFormats[f.format], in, nil
	}
	isBSON, in := startsWithBSON(in)
	if isBSON {
		return bsonInput, in, nil
	}
	head, in := peek(in, textSample)
	// The sample may end inside a character. A real fault comes again when the file is read.
	text, _ := io.ReadAll(f.encoding.decode(bytes.NewReader(head), func(string) {}))
	_, extension := splitName(f.path)
	kind, err := textFormat(text, inputFormats[extension])
	return kind, in, err
}

// rows reads a sheet, which takes one pass for the types and one for the documents.
func (f *dataFile) rows(kind inputFormat, file io.ReaderAt, size int64, use func(format.Reader, string) error) (err error) {
	options := f.sheet
	options.Note = f.note
	if kind == tsvInput {
		options.Delimiter = cmp.Or(options.Delimiter, '\t')
	}
	f.progress.total = size
	reader, err := sheet.NewReader(func() (io.ReadCloser, error) {
		f.progress.restart()
		in, err := unpack(f.progress.reader(io.NewSectionReader(file, 0, math.MaxInt64)))
		if err != nil {
			return nil, err
		}
		return io.NopCloser(f.encoding.decode(in, f.note)), nil
	}, options)
	if err != nil {
		return err
	}
	defer closeInto(&err, reader)
	return use(reader, "line")
}

// spool keeps a stream in a temporary file while use runs.
func spool(in io.Reader, use func(file io.ReaderAt, size int64) error) (err error) {
	file, err := os.CreateTemp("", "agg2sql-input-*")
	if err != nil {
		return err
	}
	// Where an open file can lose its name, not even Ctrl-C leaves it behind.
	if os.Remove(file.Name()) != nil {
		defer func() { err = cmp.Or(err, os.Remove(file.Name())) }()
	}
	defer closeInto(&err, file)
	size, err := io.Copy(file, in)
	if err != nil {
		return err
	}
	return use(file, size)
}
