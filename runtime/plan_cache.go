package runtime

import (
	"slices"
	"sync"

	"github.com/agg2sql/agg2sql/internal/bridge"
	"github.com/agg2sql/agg2sql/internal/syntax"
	"github.com/agg2sql/agg2sql/internal/value"
)

// These bound what is remembered between runs.
const (
	mostRemembered     = 128 // texts, and pipelines of one database
	mostPlansOfOne     = 4
	longestRemembered  = 8 << 10 // bytes of a pipeline, or of its inputs
	longestReusableSQL = 64 << 10
)

// memo is a map that forgets an arbitrary entry when it is full. It is safe for concurrent use.
type memo[K comparable, V any] struct {
	mu      sync.RWMutex
	entries map[K]V
}

func (m *memo[K, V]) get(key K) (V, bool) {
	m.mu.RLock()
	defer m.mu.RUnlock()
	v, found := m.entries[key]
	return v, found
}

func (m *memo[K, V]) put(key K, v V) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.entries == nil {
		m.entries = map[K]V{}
	}
	if _, found := m.entries[key]; !found && len(m.entries) >= mostRemembered {
		for other := range m.entries {
			delete(m.entries, other)
			break
		}
	}
	m.entries[key] = v
}

// spelling is the same only for the same stages. The zero one is of a pipeline that is not remembered.
type spelling struct{ text, bson string }

var pipelinesOfTexts memo[string, Pipeline]

// spelledPipeline reads anything but a [*Pipeline].
func spelledPipeline(written any) (Pipeline, error) {
	text, isText := written.(string)
	if bytes, ok := written.([]byte); ok {
		text, isText = string(bytes), true
	}
	short := isText && len(text) <= longestRemembered
	if short {
		if p, found := pipelinesOfTexts.get(text); found {
			return p, nil
		}
	}
	spec, err := bridge.Pipeline(written)
	if err != nil {
		return Pipeline{}, err
	}
	p := Pipeline{stages: spec.Stages, collection: spec.Collection, settings: settings{let: spec.Let}}
	if _, isScript := written.(*syntax.Script); short {
		p.spelling.text = text
		pipelinesOfTexts.put(text, p)
	} else if !isText && !isScript && p.stages.Kind() == value.Array {
		if encoded := p.stages.AppendBSON(nil); len(encoded) <= longestRemembered {
			p.spelling.bson = string(encoded)
		}
	}
	return p, nil
}

type planKey struct {
	spelling
	name         string // of the collection or aggregate
	engine       Engine
	densifyLimit int64
}

// planCache holds the latest plans of each pipeline, newest first. The lists are immutable.
type planCache struct {
	memo[planKey, []*reusablePlan]
}

func (c *planCache) add(key planKey, plan *reusablePlan) {
	earlier, _ := c.get(key)
	c.put(key, slices.Concat([]*reusablePlan{plan}, earlier[:min(len(earlier), mostPlansOfOne-1)]))
}
