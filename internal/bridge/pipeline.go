package bridge

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/syntax"
	"github.com/agg2sql/agg2sql/internal/value"
	"go.mongodb.org/mongo-driver/v2/bson"
)

// Spec is a pipeline as it was written, not yet validated.
type Spec struct {
	Stages     value.Value
	Collection string         // the one that a text names, if any
	Let        value.Document // the variables that a text defines
}

// Pipeline reads text, or anything that marshals to a BSON array of stages.
func Pipeline(x any) (Spec, error) {
	switch x := x.(type) {
	case string:
		return fromText(x)
	case []byte:
		return fromText(string(x))
	case *syntax.Script:
		return fromScript(x)
	case bson.RawArray:
		stages, err := value.Decode(bson.TypeArray, x)
		return Spec{Stages: stages}, err
	}
	if v := reflect.ValueOf(x); v.Kind() == reflect.Slice && v.Len() == 0 {
		return Spec{Stages: value.OfArray(nil)}, nil // a nil slice would marshal as null
	}
	if err := checkPipeline(x); err != nil {
		return Spec{}, err
	}
	stages, err := value.FromGo(x)
	if err != nil {
		return Spec{}, fmt.Errorf("cannot use %T as a pipeline: %w", x, err)
	}
	return Spec{Stages: stages}, nil
}

// Definition reads an aggregate's definition from text, or from anything that [Document] takes.
func Definition(x any) (value.Value, error) {
	switch x := x.(type) {
	case string:
		return syntax.Parse(x)
	case []byte:
		return syntax.Parse(string(x))
	}
	if err := checkPipeline(x); err != nil {
		return value.Value{}, err
	}
	doc, err := Document(nil, x)
	return value.OfDocument(doc), err
}

func fromText(text string) (Spec, error) {
	script, err := syntax.ParseScript(text)
	if err != nil {
		return Spec{}, err
	}
	if len(script.Inserts) > 0 {
		return Spec{}, errors.New("the text of a pipeline cannot insert documents")
	}
	return fromScript(script)
}

// harmlessOptions tune a server, and cannot change a result.
var harmlessOptions = []string{
	"allowDiskUse", "batchSize", "bypassDocumentValidation", "comment", "cursor", "hint",
	"maxTimeMS", "readConcern", "readPreference", "writeConcern",
}

func fromScript(script *syntax.Script) (Spec, error) {
	if script.Pipeline.IsMissing() {
		return Spec{}, errors.New("the text holds no pipeline")
	}
	spec := Spec{Stages: script.Pipeline, Collection: script.Collection}
	for _, option := range script.Options {
		switch {
		case option.Name == "let" && option.Value.Kind() == value.Object:
			spec.Let = option.Value.Document()
		case option.Name == "let":
			return Spec{}, fault.New(fault.TypeMismatch, "the option let must be an object, found %s", option.Value.Describe())
		case !slices.Contains(harmlessOptions, option.Name):
			return Spec{}, fault.New(fault.NotSupported, "the aggregate option %q is not supported", option.Name)
		}
	}
	return spec, nil
}
