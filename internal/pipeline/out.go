package pipeline

import (
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Out replaces the documents of a collection with its input.
type Out struct{ Into string }

func (*Out) reads(Fields) Fields { return Fields{All: true} }

const (
	database         = "test" // the name of every database
	longestNamespace = 255

	codeIllegalOperation  = 20
	codeInvalidOptions    = 72
	codeWriteToAggregate  = 166
	codeWriteInDefinition = 167
	codeOutSpec           = 16990
	codeOutToSystem       = 17385
	codeOutToInternal     = 31321
	codeWriteInUnion      = 31441
	codeWriteInLookup     = 51047
)

// Writes reports whether a pipeline, as it is written, ends with a stage that writes.
func Writes(spec value.Value) bool {
	stages := spec.Array()
	if len(stages) == 0 {
		return false
	}
	last := stages[len(stages)-1]
	return !last.Get("$out").IsMissing() || !last.Get("$merge").IsMissing()
}

func writes(stage Stage) bool {
	switch stage.Step.(type) {
	case *Out, *Merge:
		return true
	}
	return false
}

func checkWriteLast(stages []Stage) error {
	if i := slices.IndexFunc(stages, writes); i >= 0 && i < len(stages)-1 {
		return stages[i].Place(fault.New(codeStageNotLast, "it must be the last stage"))
	}
	return nil
}

var outSyntax = settings(
	param{name: "db", missing: fault.MissingArgument, kinds: aString},
	param{name: "coll", missing: fault.MissingArgument, kinds: aString},
	param{name: "timeseries", kinds: anObject},
)

func (p *parser) out(spec value.Value) (*Out, error) {
	if err := p.checkMayWrite(); err != nil {
		return nil, err
	}
	db, name := database, spec.Text()
	if spec.Kind() == value.Object {
		args, err := outSyntax.read(spec)
		if err != nil {
			return nil, err
		}
		if !args[2].IsMissing() {
			return nil, fault.New(fault.NotSupported, "time-series collections are not supported")
		}
		db, name = args[0].Text(), args[1].Text()
	} else if spec.Kind() != value.String {
		return nil, fault.New(codeOutSpec, "expected the name of a collection or {db, coll}, found %s", spec.Describe())
	}
	return &Out{name}, p.checkTarget(db, name, targetCodes{codeOutToSystem, codeOutToInternal, codeIllegalOperation})
}

func (p *parser) checkMayWrite() error {
	codes := map[string]int{
		"$lookup": codeWriteInLookup, "$unionWith": codeWriteInUnion, facetStage: codeNotWithinAFacet, "$merge": codeInvalidOptions,
	}
	switch host := p.nesting.host; {
	case host != "":
		return fault.New(codes[host], "it cannot be used within %s", host)
	case p.aggregate() != "":
		return fault.New(codeWriteInDefinition, "the definition of an aggregate cannot write")
	}
	return nil
}

// targetCodes are a stage's codes for the collections that it cannot write.
type targetCodes struct{ system, internal, unfit int }

func (p *parser) checkTarget(db, name string, codes targetCodes) error {
	const longestDatabase = 63
	if err := checkCollectionName(name); err != nil {
		return err
	}
	if err := p.permit(name, true); err != nil {
		return err
	}
	switch {
	case db == "" || len(db) > longestDatabase || strings.ContainsAny(db, "/\\. \"$\x00"):
		return fault.New(fault.InvalidNamespace, "%q is not the name of a database; this one is called %q", db, database)
	case strings.HasPrefix(name, "system."):
		return fault.New(codes.system, "cannot write to %q: names that begin with \"system.\" are reserved", name)
	case db == "admin" || db == "config" || db == "local":
		return fault.New(codes.internal, "cannot write to the reserved database %q", db)
	case db != database:
		return fault.New(fault.NotSupported, "writing to another database is not supported: found %q, and this one is called %q", db, database)
	case strings.Contains(name, "$"):
		return fault.New(codes.unfit, "the name of the target cannot contain $, found %q", name)
	case len(db)+len(".")+len(name) > longestNamespace:
		return fault.New(codes.unfit, "the name of the target may have %d bytes, found %d", longestNamespace-len(db)-len("."), len(name))
	case p.Resolve == nil:
		return nil
	}
	d, err := p.Resolve(name)
	if d != nil {
		return fault.New(codeWriteToAggregate, "cannot write to %q: it is an aggregate, which is read-only", name)
	}
	return err
}
