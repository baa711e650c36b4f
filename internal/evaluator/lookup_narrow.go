package evaluator

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

// equality is a condition between a key, which depends only on the document, and a probe,
// which does not depend on it.
type equality struct{ key, probe evaluator }

// narrowed leaves out, by a hash, objects that cannot satisfy a predicate. The predicate
// still has to be tested, so where a key or a probe fails, that test gets every object.
func (c *compiler) narrowed(load loader, predicate pipeline.Predicate) loader {
	equalities, among := c.equalities(predicate)
	if equalities == nil {
		return load
	}
	var keys, probes []evaluator
	for _, e := range equalities {
		keys, probes = append(keys, e.key), append(probes, e.probe)
	}
	key, probe := compoundKey(keys), compoundKey(probes)
	var index *joinIndex
	built := false
	return func() ([]value.Value, error) {
		objects, err := load()
		if err != nil {
			return nil, err
		}
		if !built {
			index, built = c.indexByKey(objects, key), true
		}
		if index == nil {
			return objects, nil
		}
		return index.candidates(probe, among), nil
	}
}

// candidates returns the objects that a probe finds, or all of them if it fails.
func (x *joinIndex) candidates(probe evaluator, among bool) []value.Value {
	switch wanted, err := probe(nil); {
	case err != nil || among && wanted.Kind() != value.Array:
		return x.objects
	case among:
		return x.matches(wanted.Array()...)
	default:
		return x.matches(wanted)
	}
}

// indexByKey returns nil if a key fails.
func (c *compiler) indexByKey(objects []value.Value, key evaluator) *joinIndex {
	x := &joinIndex{objects: objects}
	for position, object := range objects {
		v, err := key(object.Document())
		if err != nil || c.tick() != nil {
			return nil
		}
		x.add(v, position)
	}
	return x
}

// compoundKey gives equal values where all the parts do.
func compoundKey(parts []evaluator) evaluator {
	if len(parts) == 1 {
		return parts[0]
	}
	var key []byte
	return func(doc value.Document) (value.Value, error) {
		key = key[:0]
		for _, part := range parts {
			v, err := part(doc)
			if err != nil {
				return v, err
			}
			key = value.AppendKey(key, v)
		}
		return value.OfString(string(key)), nil
	}
}

// equalities returns every $eq that the predicate requires or, if there is none, an $in.
// Among says that the probe is then an array, of which the key must be an item.
func (c *compiler) equalities(predicate pipeline.Predicate) (found []equality, among bool) {
	calls := requiredCalls(predicate)
	for _, call := range calls {
		if call.Op.Name != "$eq" {
			continue
		}
		if e, ok := c.equality(call.Args[0], call.Args[1]); ok {
			found = append(found, e)
		} else if e, ok := c.equality(call.Args[1], call.Args[0]); ok {
			found = append(found, e)
		}
	}
	for _, call := range calls {
		if found != nil || call.Op.Name != "$in" {
			continue
		}
		if e, ok := c.equality(call.Args[0], call.Args[1]); ok {
			return []equality{e}, true
		}
	}
	return found, false
}

func (c *compiler) equality(key, probe pipeline.Expr) (e equality, ok bool) {
	if pipeline.ReadsDocument(probe) {
		return e, false
	}
	var keyErr, probeErr error
	volatile := c.correlation.volatile
	keyVaries := c.correlation.varies(func() { e.key, keyErr = c.expression(key) })
	probeVaries := c.correlation.varies(func() { e.probe, probeErr = c.expression(probe) })
	return e, keyErr == nil && probeErr == nil && !keyVaries && probeVaries && c.correlation.volatile == volatile
}

// requiredCalls returns calls that must all be true for the predicate to hold.
func requiredCalls(predicate pipeline.Predicate) (calls []*pipeline.Call) {
	switch p := predicate.(type) {
	case *pipeline.And:
		for _, term := range p.Terms {
			calls = slices.Concat(calls, requiredCalls(term))
		}
	case *pipeline.ExprTest:
		call, ok := p.Expr.(*pipeline.Call)
		if !ok {
			return nil
		}
		if call.Op.Name != "$and" {
			return []*pipeline.Call{call}
		}
		for _, term := range call.Args {
			calls = slices.Concat(calls, requiredCalls(&pipeline.ExprTest{Expr: term}))
		}
	}
	return calls
}
