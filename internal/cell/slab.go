package cell

// slab carves many small slices out of few allocations. Memory is never reused, so
// the slices may be kept. Blocks start small, for queries that return one row, and
// stay modest, because one kept slice keeps its whole block alive.
type slab[T any] struct {
	free      []T
	blockSize int
}

func (s *slab[T]) clone(items []T, largestBlock int) []T {
	n := len(items)
	if n > len(s.free) {
		if n > largestBlock/4 {
			return append([]T(nil), items...)
		}
		s.blockSize = min(max(2*s.blockSize, 2*n, largestBlock/32), largestBlock)
		s.free = make([]T, s.blockSize)
	}
	carved := s.free[:n:n]
	s.free = s.free[n:]
	copy(carved, items)
	return carved
}

// The largest blocks, in items: about 4 KB each.
const (
	textBlock  = 4096
	fieldBlock = 102
	itemBlock  = 170
)

// texts copies borrowed strings, and shares the copy of a short one that recurs.
type texts struct {
	bytes  slab[byte]
	recent *[1 << recentBits]string
	copies int
}

const (
	recentBits    = 8
	longestShared = 16
	sharingAfter  = 64 // copies; a short result would not repay the table
)

func (t *texts) copyOf(text string) string {
	return viewText(t.bytes.clone(viewBytes(text), textBlock))
}

func (t *texts) shared(text string) string {
	n := len(text)
	if n == 0 {
		return ""
	}
	if n > longestShared {
		return t.copyOf(text)
	}
	if t.recent == nil {
		if t.copies++; t.copies < sharingAfter {
			return t.copyOf(text)
		}
		t.recent = new([1 << recentBits]string)
	}
	// Labels tend to differ at their ends, so a few bytes tell most apart.
	sample := uint32(text[0]) | uint32(text[n/2])<<8 | uint32(text[max(n-2, 0)])<<16 | uint32(text[n-1])<<24
	slot := &t.recent[(sample+uint32(n))*0x9E3779B1>>(32-recentBits)]
	if *slot != text {
		*slot = t.copyOf(text)
	}
	return *slot
}
