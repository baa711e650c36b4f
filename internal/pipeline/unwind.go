package pipeline

import (
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Unwind gives a document for each item of an array.
type Unwind struct {
	Path      FieldPath
	IndexPath FieldPath // nil for none
	Preserve  bool      // keep a document whose array is empty, null or missing
}

func (u *Unwind) reads(needed Fields) Fields {
	needed.add(u.Path)
	return needed
}

const (
	codeUnwindSpec        = 15981
	codeNULInUnwindPath   = 16419
	codeUnwindPathType    = 28808
	codeUnwindPreserve    = 28809
	codeUnwindIndexType   = 28810
	codeUnwindOption      = 28811
	codeUnwindWithoutPath = 28812
	codeUnwindPathDollar  = 28818
	codeUnwindIndexDollar = 28822
)

func (*parser) unwind(spec value.Value) (unwind *Unwind, err error) {
	options := spec.Document()
	if spec.Kind() == value.String {
		options = value.Document{{Name: "path", Value: spec}}
	} else if spec.Kind() != value.Object {
		return nil, fault.New(codeUnwindSpec, "expected a field path or an object, found %s", spec.Describe())
	}
	unwind = &Unwind{}
	var path, index string
	for _, option := range options {
		if err := checkUnwindOption(option.Name, option.Value); err != nil {
			return nil, err
		}
		switch option.Name {
		case "path":
			path = option.Value.Text()
		case "includeArrayIndex":
			index = option.Value.Text()
		default:
			unwind.Preserve = option.Value.Bool()
		}
	}
	if unwind.Path, err = unwindPath(path); err == nil && index != "" {
		unwind.IndexPath, err = parsePath(index)
	}
	return unwind, err
}

func checkUnwindOption(name string, v value.Value) error {
	known := []string{"path", "includeArrayIndex", "preserveNullAndEmptyArrays"}
	switch {
	case !slices.Contains(known, name):
		return fault.New(codeUnwindOption, "there is no argument %q%s", name, fault.Suggest(name, slices.Values(known)))
	case name == "path" && v.Kind() != value.String:
		return fault.New(codeUnwindPathType, "path must be a string, found %s", v.Describe())
	case name == "preserveNullAndEmptyArrays" && v.Kind() != value.Bool:
		return fault.New(codeUnwindPreserve, "%s must be true or false, found %s", name, v.Describe())
	case name == "includeArrayIndex" && (v.Kind() != value.String || v.Text() == ""):
		return fault.New(codeUnwindIndexType, "%s must be the name of a field, found %s", name, v.Describe())
	case name == "includeArrayIndex" && isOperatorName(v.Text()):
		return fault.New(codeUnwindIndexDollar, "%s cannot begin with $, found %s", name, v)
	}
	return nil
}

func unwindPath(written string) (FieldPath, error) {
	switch {
	case written == "":
		return nil, fault.New(codeUnwindWithoutPath, "the path of an array is required")
	case strings.Contains(written, "\x00"):
		return nil, fault.New(codeNULInUnwindPath, "the path %q cannot contain NUL", written)
	case !isOperatorName(written):
		return nil, fault.New(codeUnwindPathDollar, "the path must begin with $, as in %q", "$"+written)
	}
	return parsePath(written[1:])
}
