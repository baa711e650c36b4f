package main

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/agg2sql/agg2sql/internal/format"
)

// inputFormat is a value of --input-format.
type inputFormat string

const (
	jsonInput inputFormat = "json"
	bsonInput inputFormat = "bson"
	csvInput  inputFormat = "csv"
	tsvInput  inputFormat = "tsv"
)

var inputFormats = map[string]inputFormat{
	"json": jsonInput, "jsonl": jsonInput, "ndjson": jsonInput, "canonical": jsonInput,
	"bson": bsonInput, "csv": csvInput, "tsv": tsvInput,
}

func (f inputFormat) isSheet() bool { return f == csvInput || f == tsvInput }

// splitName gives "x" and "csv" for "data/x.csv.gz".
func splitName(path string) (stem, extension string) {
	name := filepath.Base(path)
	if last := filepath.Ext(name); strings.EqualFold(last, ".gz") {
		name = strings.TrimSuffix(name, last)
	}
	extension = filepath.Ext(name)
	return strings.TrimSuffix(name, extension), strings.ToLower(strings.TrimPrefix(extension, "."))
}

// peek returns up to n bytes, and a reader that starts over. That reader repeats any
// error in its place, where the line is known.
func peek(in io.Reader, n int) ([]byte, io.Reader) {
	head, err := io.ReadAll(io.LimitReader(in, int64(n)))
	switch {
	case err != nil:
		in = failedReader{err}
	case len(head) < n:
		in = failedReader{io.EOF} // a terminal would wait for more
	}
	return head, io.MultiReader(bytes.NewReader(head), in)
}

type failedReader struct{ err error }

func (r failedReader) Read([]byte) (int, error) { return 0, r.err }

// startsWithBSON decodes a whole document, since its length can look like any other start.
func startsWithBSON(in io.Reader) (bool, io.Reader) {
	head, in := peek(in, 4)
	length, possible := format.BSONLength(head)
	if !possible {
		return false, in
	}
	head, in = peek(in, length)
	return format.IsBSON(head), in
}

// unpack undoes gzip, if it was used.
func unpack(in io.Reader) (io.Reader, error) {
	head, in := peek(in, 3)
	if string(head) != "\x1f\x8b\x08" {
		return in, nil
	}
	isBSON, in := startsWithBSON(in)
	if isBSON {
		return in, nil
	}
	unpacked, err := gzip.NewReader(in)
	if err != nil {
		return nil, fmt.Errorf("the gzip header is damaged: %w", err)
	}
	return unpacked, nil
}

const textSample = 8 << 10

var (
	surelyJSON = regexp.MustCompile(`^(\[\s*)?(\]\s*$|\{\s*(\}|("[^"]*"|'[^']*'|[\w$]+)\s*:))`)
	maybeJSON  = regexp.MustCompile(`^(/[/*]|$)|(?m:^\s*[\[{])`)
)

// textFormat goes by the start of the text, and where that leaves doubt by the file's name.
func textFormat(head []byte, named inputFormat) (inputFormat, error) {
	head = bytes.TrimLeft(head, " \t\r\n\uFEFF")
	switch delimited := bytes.ContainsAny(head, ",;\t|"); {
	case surelyJSON.Match(head):
		return jsonInput, nil
	case named == bsonInput:
		return bsonInput, nil
	case bytes.HasPrefix(head, []byte("PK\x03\x04")):
		return "", errors.New("this is a zip archive or a workbook; unpack it, or save the sheet as CSV")
	case bytes.IndexByte(head, 0) >= 0:
		return "", errors.New("expected JSON, BSON, CSV or TSV, found other binary data")
	case named == tsvInput && bytes.IndexByte(head, '\t') >= 0:
		return tsvInput, nil
	case named.isSheet():
		return csvInput, nil
	case maybeJSON.Match(head), named == jsonInput && (!delimited || bytes.ContainsAny(head, "{}")):
		return jsonInput, nil
	case delimited:
		return csvInput, nil
	}
	return "", errors.New("line 1: cannot tell the format; give --input-format json, bson, csv or tsv")
}
