package evaluator

import (
	"cmp"

	"github.com/agg2sql/agg2sql/internal/regex"
	"github.com/agg2sql/agg2sql/internal/value"
)

func leavesRemainder(divisor, remainder int64) valueTest {
	return func(v value.Value) bool {
		n, ok := v.Truncated()
		return ok && n%divisor == remainder
	}
}

// hasBits accepts integers and binary data in which all the bits, or any, have the wanted state.
func hasBits(positions []value.Value, all, set bool) valueTest {
	return func(v value.Value) bool {
		n, isInteger := v.Integral()
		if !isInteger && v.Kind() != value.Binary {
			return false
		}
		data := v.BinaryPayload()
		for _, item := range positions {
			position := item.Int64()
			isSet := n>>position&1 != 0 // past 63 bits, this repeats the sign
			if position/8 < int64(len(data)) {
				isSet = data[position/8]>>(position%8)&1 != 0
			}
			if (isSet == set) != all {
				return !all
			}
		}
		return all
	}
}

// matchesPattern accepts text that matches, and the regular expression itself.
func (c *compiler) matchesPattern(pattern value.Value) (matcher, error) {
	compiled, err := regex.Compile(pattern.Regex())
	return func(v value.Value) (bool, error) {
		if v.Kind() == value.String || v.Kind() == value.Symbol {
			matched, err := compiled.Match(c.ctx, v.Text())
			return matched, cmp.Or(err, c.tick())
		}
		return value.Equal(v, pattern), nil
	}, err
}
