package main

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/syntax"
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

// readScript reads a PIPELINE argument. Text with no bracket can only be meant as a file's name.
func readScript(stdin io.Reader, argument string) (script *syntax.Script, err error) {
	if strings.ContainsAny(argument, "[{(") && !exists(argument) {
		return syntax.ParseScript(argument)
	}
	err = readInput(stdin, argument, func(in io.Reader) error {
		text, err := io.ReadAll(in)
		if err == nil {
			script, err = syntax.ParseScript(string(text))
		}
		return err
	})
	return script, err
}
