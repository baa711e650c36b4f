package main

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const standardInput = "-"

const pipelineHelp = `PIPELINE is text, a file, or - for standard input. It is JSON, Extended JSON or
mongosh syntax: an array of stages, db.NAME.aggregate([...]), or a script with
insertMany calls before that.`

func checkStandardInput(files []string) error {
	if i := slices.Index(files, standardInput); i >= 0 && slices.Contains(files[i+1:], standardInput) {
		return usagef("standard input (-) can be read only once")
	}
	return nil
}

// readInput calls read with the text of a file as UTF-8, following a byte-order mark.
// It names the file in read's error.
func readInput(stdin io.Reader, path string, read func(io.Reader) error) (err error) {
	in, name := stdin, "standard input"
	if path != standardInput {
		file, openErr := os.Open(path)
		if openErr != nil {
			return openErr
		}
		defer closeInto(&err, file)
		in, name = file, path
	}
	if err := read(transform.NewReader(in, unicode.BOMOverride(transform.Nop))); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// readArgument parses an argument that is text, a file or -. Text with no bracket can only
// be meant as a file's name.
func readArgument[T any](stdin io.Reader, argument string, parse func(string) (T, error)) (parsed T, err error) {
	if strings.ContainsAny(argument, "[{(") && !exists(argument) {
		return parse(argument)
	}
	err = readInput(stdin, argument, func(in io.Reader) error {
		text, err := io.ReadAll(in)
		if err == nil {
			parsed, err = parse(string(text))
		}
		return err
	})
	return parsed, err
}
