package translator

import (
	"errors"
	"slices"
	"strings"
	"unicode"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

// check is a run-time error, and the rows that have it. Checks run in a WHERE clause
// rather than where the value is computed, since SQL skips a value that nothing uses.
type check struct {
	fails *expr
	err   fault.Error
}

// failIf raises an error for the rows in which evaluation gets here and the condition holds.
func (b *builder) failIf(condition *expr, code int, message string) {
	if fails := sqlgen.And(b.guard, condition); fails != sqlgen.False {
		b.checks = append(b.checks, check{fails, fault.Error{
			Code: code, Stage: b.stage.Name, Position: b.stage.Position, Field: b.inField, Operator: b.inOperator, Message: message,
			Aggregate: b.stage.Aggregate,
		}})
	}
}

// require raises an error unless t has one of the kinds, and returns that part of it.
func (b *builder) require(t term, kinds value.Kinds, code int, message string) term {
	b.failIf(b.is(t, ^kinds), code, message)
	if t.Kinds.Within(kinds | gaps) {
		return t.only(kinds)
	}
	return b.narrowed(b.solid(t), kinds).only(kinds)
}

// guarded translates what is evaluated only where a condition holds.
func guarded[T any](b *builder, condition *expr, translate func() T) T {
	outer := b.guard
	defer func() { b.guard = outer }()
	b.guard = sqlgen.And(outer, condition)
	return translate()
}

// forEach translates what is evaluated for each of some items.
func forEach[T any](b *builder, each *items, translate func() T) T {
	outerGuard, outerChecks := b.guard, b.checks
	b.guard, b.checks = sqlgen.True, nil
	result := translate()
	for _, inner := range b.checks {
		if !b.afford(nodeWork) {
			break
		}
		if inner.fails = sqlgen.And(outerGuard, each.any(inner.fails)); inner.fails != sqlgen.False {
			outerChecks = append(outerChecks, inner)
		}
	}
	b.guard, b.checks = outerGuard, outerChecks
	return result
}

// applyChecks puts the pending checks before the query's own condition.
func (b *builder) applyChecks(query *sqlgen.Select, in scope) scope {
	if where := orTrue(query.Where); where != sqlgen.True && len(b.raised) > 0 {
		if !where.Varies() {
			b.decline("it may keep no document at all, and then SQL would skip the errors of earlier stages")
		}
		// As one term, it cannot be found contradictory before any row is read.
		query.Where = sqlgen.Infix(where, "IS", sqlgen.True)
	}
	checks := b.checks
	if b.checks = nil; len(checks) == 0 || in.empty {
		return in
	}
	var cases []*expr
	for _, c := range checks {
		if !c.fails.Varies() {
			// SQL would raise it even with no rows.
			b.decline("it fails for every document: %s", c.err.Message)
		}
		b.raised = append(b.raised, c.err)
		cases = append(cases, c.fails, b.Call(sqlfn.Raise, b.text(raisedText(c.err))))
	}
	query.Where = sqlgen.Case(append(cases, orTrue(query.Where))...)
	if in.filtered {
		b.Fence(in.query)
	}
	in.checked = append(slices.Clip(in.checked), query)
	return in
}

// dropsRows prepares a scope for a stage that may drop rows, which must still be checked.
func (b *builder) dropsRows(in scope) scope {
	for _, query := range in.checked {
		b.Fence(query)
	}
	in.checked = nil
	return in
}

// raisedText leaves out the characters that a database would escape in its message.
func raisedText(err fault.Error) string {
	return strings.Map(func(r rune) rune {
		if r == '\'' || !unicode.IsPrint(r) {
			return -1
		}
		return r
	}, err.Error())
}

// failAlways raises an error for every row in which evaluation gets here.
func (b *builder) failAlways(err error) {
	if coded, ok := errors.AsType[*fault.Error](err); ok {
		b.failIf(sqlgen.True, coded.Code, coded.Message)
	} else {
		b.declineWith(err)
	}
}
