package main

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/agg2sql/agg2sql/runtime"
	"github.com/spf13/cobra"
)

// limitFlag is a flag whose number becomes an option of the library. Its zero value leaves the default.
type limitFlag struct {
	parse  func(string) (int64, error)
	with   func(int64) runtime.Option
	text   string
	option runtime.Option
}

func (f *limitFlag) declareMemoryBudget(cmd *cobra.Command) {
	f.parse, f.with = parseSize, runtime.WithMemoryBudget
	cmd.Flags().Var(f, "memory-budget", "the `SIZE`, such as 512MB or 2GB, that a stage in Go may hold before it uses a temporary file")
}

func (f *limitFlag) declareDensifyLimit(cmd *cobra.Command) {
	f.parse, f.with = parseCount, runtime.WithDensifyLimit
	cmd.Flags().Var(f, "densify-limit", "let one $densify add at most `N` documents")
}

func (f *limitFlag) String() string { return f.text }
func (f *limitFlag) Type() string   { return "string" }

func (f *limitFlag) Set(text string) error {
	n, err := f.parse(text)
	if err != nil {
		return err
	}
	f.text, f.option = text, f.with(n)
	_, err = runtime.ParsePipeline("[]", f.option) // the library knows the range
	return err
}

func parseCount(text string) (int64, error) {
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return 0, errors.New("expected a whole number such as 50000000")
	}
	return n, nil
}

var sizePattern = regexp.MustCompile(`(?i)^(\d+(?:\.\d+)?) ?(?:([KMGT])(?:I?B)?|B)?$`)

// parseSize counts in powers of 1,024, as MongoDB does, so MB and MiB are the same.
func parseSize(text string) (int64, error) {
	parts := sizePattern.FindStringSubmatch(text)
	if parts == nil {
		return 0, errors.New("expected a size such as 512MB or 2GB")
	}
	size, err := strconv.ParseFloat(parts[1], 64)
	if unit := strings.ToUpper(parts[2]); unit != "" {
		size = math.Ldexp(size, 10*(1+strings.Index("KMGT", unit)))
	}
	if err != nil || size >= 1<<60 {
		return 0, errors.New("the size is too large")
	}
	return int64(size), nil
}
