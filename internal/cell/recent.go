package cell

import (
	"hash/maphash"

	"github.com/agg2sql/agg2sql/internal/value"
)

// containers remembers the short JSON texts that were parsed lately. Labels and tags tend
// to repeat from row to row, and values are immutable, so one can serve them all.
type containers struct {
	slots  *[containerSlots]container
	credit int // rises with each hit and falls with each miss
	rest   int // how many texts to pass over before looking again
}

type container struct {
	text  string
	value value.Value
}

const (
	containerSlots   = 1 << 11
	longestContainer = 128
)

var containerSeed = maphash.MakeSeed()

// slot returns where a text is or would be, or nil while remembering does not pay.
func (c *containers) slot(text string) *container {
	switch {
	case len(text) > longestContainer || text == "":
		return nil
	case c.rest > 0:
		c.rest--
		return nil
	case c.slots == nil:
		if c.credit++; c.credit < sharingAfter {
			return nil
		}
		c.slots = new([containerSlots]container)
	}
	slot := &c.slots[maphash.String(containerSeed, text)%containerSlots]
	if slot.text == text {
		c.credit = min(c.credit+2, containerSlots)
	} else if c.credit--; c.credit < -containerSlots {
		c.credit, c.rest = 0, 32*containerSlots
	}
	return slot
}

func (d *Decoder) decodeContainer(text string) (value.Value, error) {
	slot := d.containers.slot(text)
	if slot != nil && slot.text == text {
		return slot.value, nil
	}
	text = d.texts.copyOf(text)
	v, err := d.parser.parse(text, mostCellValues)
	if slot != nil && err == nil {
		*slot = container{text, v}
	}
	return v, err
}
