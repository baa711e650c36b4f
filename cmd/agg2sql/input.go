package main

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/charset"
	"github.com/spf13/cobra"
)

const (
	standardInput = "-"
	// longestArgument bounds the text of a pipeline, script or definition, which is parsed whole.
	longestArgument = 16 << 20
)

const pipelineHelp = `PIPELINE is text, a file, or - for standard input. It is JSON, Extended JSON or
mongosh syntax: an array of stages, db.NAME.aggregate([...]), or a script with
insertMany calls before that.`

func checkStandardInput(files []string) error {
	if i := slices.Index(files, standardInput); i >= 0 && slices.Contains(files[i+1:], standardInput) {
		return usagef("standard input (-) can be read only once")
	}
	return nil
}

// encodingFlag is the --encoding flag.
type encodingFlag charset.Encoding

const encodingNames = "utf-8, utf-16le, utf-16be or windows-1252"

func (e *encodingFlag) declare(cmd *cobra.Command) {
	cmd.Flags().Var(e, "encoding", "the `ENCODING` of text files: "+encodingNames+" (default detected)")
}

func (e *encodingFlag) String() string { return string(*e) }
func (e *encodingFlag) Type() string   { return "string" }

func (e *encodingFlag) Set(name string) error {
	encoding := charset.Encoding(strings.ToLower(name))
	if !slices.Contains([]charset.Encoding{charset.UTF8, charset.UTF16LE, charset.UTF16BE, charset.Windows1252}, encoding) {
		return fmt.Errorf("expected %s", encodingNames)
	}
	*e = encodingFlag(encoding)
	return nil
}

// decode gives text as UTF-8. It owns up to a guess, as another code page would look the same.
func (e *encodingFlag) decode(in io.Reader, note func(string)) io.Reader {
	return charset.NewReader(in, charset.Encoding(*e), func(line int) {
		note(fmt.Sprintf("line %d is not UTF-8, so the file is read as Windows-1252", line))
	})
}

func inputName(path string) string {
	if path == standardInput {
		return "standard input"
	}
	return path
}

// notesOn returns a function that prints each remark on a file once, however often it is read.
func notesOn(path string, stderr io.Writer) func(string) {
	said := map[string]bool{}
	return func(note string) {
		if !said[note] {
			said[note] = true
			fmt.Fprintf(stderr, "%s: %s\n", inputName(path), note)
		}
	}
}

// readInput calls read with the bytes of a file, and names the file in read's error.
func readInput(stdin io.Reader, path string, read func(io.Reader) error) (err error) {
	in := stdin
	if path != standardInput {
		file, openErr := os.Open(path)
		if openErr != nil {
			return openErr
		}
		defer closeInto(&err, file)
		in = file
	}
	if err := read(in); err != nil {
		return fmt.Errorf("%s: %w", inputName(path), err)
	}
	return nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// readArgument parses an argument that is text, a file or -. Text with no bracket can only
// be meant as a file's name.
func readArgument[T any](
	cmd *cobra.Command, encoding encodingFlag, argument string, parse func(string) (T, error),
) (parsed T, err error) {
	if strings.ContainsAny(argument, "[{(") && !exists(argument) {
		return parse(argument)
	}
	err = readInput(cmd.InOrStdin(), argument, func(in io.Reader) error {
		text, err := io.ReadAll(io.LimitReader(encoding.decode(in, notesOn(argument, cmd.ErrOrStderr())), longestArgument+1))
		if err != nil {
			return err
		}
		if len(text) > longestArgument {
			return fmt.Errorf("the text is longer than %d MiB, which is the limit; give documents to import or --data", longestArgument>>20)
		}
		parsed, err = parse(string(text))
		return err
	})
	return parsed, err
}
