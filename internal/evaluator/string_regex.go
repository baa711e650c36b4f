package evaluator

import (
	"context"
	"errors"
	"strings"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/regex"
	"github.com/agg2sql/agg2sql/internal/value"
)

const (
	codeRegexInput         = 51104
	codeRegexPattern       = 51105
	codeRegexOptions       = 51106
	codeRegexOptionsTwice  = 51107
	codeRegexNulInPattern  = 51109
	codeRegexNulInOptions  = 51110
	codeRegexInvalid       = 51111
	codeRegexResultTooLong = 51151
)

// regexOperator gives ifNull for a nullish input or pattern.
func regexOperator(ifNull value.Value, search func(ctx context.Context, r *regex.Regex, text string) (value.Value, error)) operator {
	return func(c call) (evaluator, error) {
		patterns := regexCache{}
		pattern, fixedPattern := pipeline.ConstantOf(c.tree.Args[1])
		options, fixedOptions := pipeline.ConstantOf(c.tree.Args[2])
		fixed := fixedPattern && (fixedOptions || c.args[2] == nil)
		var known *regex.Regex
		if fixed {
			var err error
			if known, err = patterns.compile(pattern, options); err != nil {
				return nil, err
			}
		}
		return ternary(func(input, pattern, options value.Value) (_ value.Value, err error) {
			compiled := known
			if !fixed {
				compiled, err = patterns.compile(pattern, options)
			}
			switch {
			case err != nil:
				return input, err
			case !isStringOrNullish(input):
				return input, expectedString(codeRegexInput, `"input"`, input)
			case input.IsNullish() || compiled == nil:
				return ifNull, nil
			}
			if err := c.tick(); err != nil {
				return input, err
			}
			return search(c.ctx, compiled, input.Text())
		})(c)
	}
}

// regexCache holds recent patterns, for those that come from documents.
type regexCache map[regexSource]*regex.Regex

type regexSource struct{ pattern, options string }

const regexCacheSize = 64

// compile returns nil for a nullish pattern.
func (cache regexCache) compile(pattern, options value.Value) (*regex.Regex, error) {
	source, err := regexSourceOf(pattern, options)
	if err != nil || pattern.IsNullish() {
		return nil, err
	}
	compiled := cache[source]
	if compiled == nil {
		if compiled, err = regex.Compile(source.pattern, source.options); err != nil {
			if coded, ok := errors.AsType[*fault.Error](err); ok && coded.Code == regex.CodeBadPattern {
				coded.Code = codeRegexInvalid
			}
			return nil, err
		}
		if len(cache) == regexCacheSize {
			clear(cache)
		}
		cache[source] = compiled
	}
	return compiled, nil
}

func regexSourceOf(pattern, options value.Value) (source regexSource, err error) {
	switch {
	case pattern.Kind() == value.Regex:
		source.pattern, source.options = pattern.Regex()
	case pattern.Kind() == value.String:
		source.pattern = pattern.Text()
	case !pattern.IsNullish():
		return source, fault.New(codeRegexPattern, `expected a string or a regular expression as "regex", found %s`, pattern.Describe())
	}
	switch {
	case options.IsNullish():
	case options.Kind() != value.String:
		return source, expectedString(codeRegexOptions, `"options"`, options)
	case source.options != "":
		return source, fault.New(codeRegexOptionsTwice, `expected options in "regex" or in "options", found them in both`)
	default:
		source.options = options.Text()
	}
	switch {
	case strings.Contains(source.pattern, "\x00"):
		return source, fault.New(codeRegexNulInPattern, `"regex" must not contain a null byte`)
	case strings.Contains(source.options, "\x00"):
		return source, fault.New(codeRegexNulInOptions, `"options" must not contain a null byte`)
	}
	return source, nil
}

func regexMatch(ctx context.Context, r *regex.Regex, text string) (value.Value, error) {
	matched, err := r.Match(ctx, text)
	return value.OfBool(matched), err
}

func regexFind(ctx context.Context, r *regex.Regex, text string) (value.Value, error) {
	matches, err := r.Find(ctx, text, 1)
	if len(matches) == 0 {
		return value.OfNull(), err
	}
	return regexResult(matches[0]), err
}

// MongoDB limits the memory of the matches. What each takes there is estimated.
const (
	regexResultLimit = 64 << 20
	bytesPerMatch    = 128
	bytesPerCapture  = 16
)

func regexFindAll(ctx context.Context, r *regex.Regex, text string) (value.Value, error) {
	overhead := bytesPerMatch + bytesPerCapture*r.Groups()
	matches, err := r.Find(ctx, text, regexResultLimit/overhead+1)
	if err != nil {
		return value.Value{}, err
	}
	results, size := make([]value.Value, len(matches)), 0
	for i, match := range matches {
		size += overhead + len(match.Text)
		for _, capture := range match.Captures {
			size += len(capture.Text)
		}
		if size > regexResultLimit {
			return value.Value{}, fault.New(codeRegexResultTooLong, "the matches take more than %d bytes", regexResultLimit)
		}
		results[i] = regexResult(match)
	}
	return value.OfArray(results), nil
}

func regexResult(match regex.Found) value.Value {
	captures := make([]value.Value, len(match.Captures))
	for i, capture := range match.Captures {
		if captures[i] = value.OfNull(); capture.Matched {
			captures[i] = value.OfString(capture.Text)
		}
	}
	return value.OfDocument(value.Document{
		{Name: "match", Value: value.OfString(match.Text)},
		{Name: "idx", Value: value.OfInteger(int64(match.Index))},
		{Name: "captures", Value: value.OfArray(captures)},
	})
}
