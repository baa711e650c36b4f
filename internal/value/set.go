package value

// Set holds distinct values in the order in which they were first added.
// The zero Set is empty.
type Set struct {
	positions map[string]int // by key
	texts     map[string]int // strings and symbols, which are their own keys
	list      List
	key       []byte
}

const strung Kinds = 1<<String | 1<<Symbol

// Add returns v's position in the set, and whether v is new.
func (s *Set) Add(v Value) (position int, added bool) {
	if position = s.Index(v); position >= 0 {
		return position, false
	}
	switch {
	case v.Is(strung) && s.texts == nil:
		s.texts = map[string]int{v.Text(): len(s.list.items)}
	case v.Is(strung):
		s.texts[v.Text()] = len(s.list.items)
	case s.positions == nil:
		s.positions = map[string]int{string(s.key): len(s.list.items)}
	default:
		s.positions[string(s.key)] = len(s.list.items)
	}
	s.list.Append(v)
	return len(s.list.items) - 1, true
}

// Index returns the position of the value equal to v, or -1.
func (s *Set) Index(v Value) int {
	var position int
	var found bool
	if v.Is(strung) {
		position, found = s.texts[v.Text()]
	} else {
		s.key = AppendKey(s.key[:0], v)
		position, found = s.positions[string(s.key)]
	}
	if !found {
		return -1
	}
	return position
}

// Has reports whether the set holds a value equal to v.
func (s *Set) Has(v Value) bool { return s.Index(v) >= 0 }

// Items returns the values, which the caller must not change while the set is in use.
func (s *Set) Items() []Value { return s.list.items }

// Value returns the values as an array, which later additions do not change.
func (s *Set) Value() Value { return s.list.Value() }

// NewSet returns the set of the given values.
func NewSet(items []Value) *Set {
	set := &Set{}
	for _, item := range items {
		set.Add(item)
	}
	return set
}
