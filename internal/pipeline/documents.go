package pipeline

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Documents gives the items of an array as documents, in place of a collection's.
type Documents struct{ Array Expr }

// The codes of a $documents that does not give an array of objects.
const (
	CodeDocumentsNotArray = 5858203
	CodeDocumentNotObject = 40228
)

const codeStageNotFirst = 40602

func (p *parser) documents(spec value.Value) (*Documents, error) {
	array, err := p.expression(spec)
	return &Documents{array}, err
}

func (*Documents) reads(Fields) Fields { return Fields{} }

func makesDocuments(stage Stage) bool {
	_, makes := stage.Step.(*Documents)
	return makes
}

func checkDocumentsFirst(stages []Stage) error {
	if i := slices.IndexFunc(stages, func(s Stage) bool { return makesDocuments(s) && s.Position > 1 }); i >= 0 {
		return stages[i].Place(fault.New(codeStageNotFirst, "it must be the first stage"))
	}
	return nil
}

// checkSource checks that stages have one source: the collection, or if that is empty $documents.
func checkSource(stages []Stage, collection string) error {
	switch makes := len(stages) > 0 && makesDocuments(stages[0]); {
	case makes && collection != "":
		return stages[0].Place(fault.New(fault.InvalidNamespace, "it runs on the database, not on the collection %q", collection))
	case !makes && collection == "":
		return fault.New(fault.InvalidNamespace, "a pipeline with no collection must start with $documents")
	}
	return nil
}
