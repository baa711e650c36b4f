package main

import (
	"encoding/json"
	"strings"

	"github.com/agg2sql/agg2sql/internal/syntax"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/agg2sql/agg2sql/runtime"
	"github.com/spf13/cobra"
)

// parameters is the --param flags.
type parameters []string

func (p *parameters) declare(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar((*[]string)(p), "param", nil,
		"set $$parameters.NAME with `NAME=VALUE`, where VALUE is JSON or else a string; may be repeated")
}

func (p *parameters) option() (runtime.Option, error) {
	var values value.Document
	for _, argument := range *p {
		name, text, found := strings.Cut(argument, "=")
		if !found || name == "" {
			return runtime.Option{}, usagef("--param takes NAME=VALUE, found %q", argument)
		}
		v := value.OfString(text)
		// Only strict JSON counts, or 2021-10-12 would be a subtraction.
		if json.Valid([]byte(text)) {
			var err error
			if v, err = syntax.Parse(text); err != nil {
				return runtime.Option{}, usagef("--param %s: %w", name, err)
			}
		}
		values = values.Set(name, v)
	}
	return runtime.WithParameters(values), nil
}
