package evaluator

import (
	"errors"
	"io"

	"github.com/agg2sql/agg2sql/internal/value"
)

// partition moves through sorted records. It holds only the current one and those that a
// function has looked ahead to, so a function keeps what it needs of earlier ones.
type partition struct {
	next     func(reused record) (record, error)
	spare    []record // that have been passed, for their memory
	position int      // of the current record within its partition

	held    []record // from head on: the current record and those read ahead
	head    int
	members int  // how many of those are in the current partition
	ended   bool // next has returned io.EOF
	ahead   *holding
}

func (p *partition) current() *record { return &p.held[p.head] }

// at returns the record at a position that is not before the current one, or nil past
// the partition's end. It is valid until the next call.
func (p *partition) at(position int) (*record, error) {
	for position-p.position >= p.members {
		if p.ended || p.head+p.members < len(p.held) {
			return nil, nil
		}
		if err := p.read(); err != nil {
			return nil, err
		}
		if !p.ended && value.Equal(p.held[len(p.held)-1].keys[0], p.current().keys[0]) {
			p.members++
		}
	}
	return &p.held[p.head+position-p.position], nil
}

func (p *partition) read() error {
	var reused record
	if last := len(p.spare) - 1; last >= 0 {
		reused, p.spare = p.spare[last], p.spare[:last]
	}
	r, err := p.next(reused)
	if p.ended = errors.Is(err, io.EOF); p.ended {
		return nil
	}
	if p.head > len(p.held)/2 {
		p.held, p.head = p.held[:copy(p.held, p.held[p.head:])], 0
	}
	const uncounted = 3 // the few that every run holds are not worth measuring
	if r.counted = 0; err == nil && len(p.held)-p.head >= uncounted {
		r.counted = r.size()
		err = p.ahead.add(r.counted)
	}
	p.held = append(p.held, r)
	return err
}

// advance moves to the next record, which may begin a partition. It returns io.EOF at the end.
func (p *partition) advance() error {
	var following *record
	var err error
	if p.members > 0 {
		following, err = p.at(p.position + 1)
		p.ahead.drop(p.current().counted)
		p.spare, p.head = append(p.spare, *p.current()), p.head+1
	} else if !p.ended {
		err = p.read()
	}
	switch {
	case err != nil:
		return err
	case following != nil:
		p.position, p.members = p.position+1, p.members-1
	case p.head < len(p.held):
		p.position, p.members = 0, 1
	default:
		p.members = 0
		return io.EOF
	}
	return nil
}
