package sqlgen

import "slices"

// Order is a key of ORDER BY.
type Order struct {
	Expr       *Expr
	Descending bool
}

// Window is the definition of a window. Equal ones are printed once and named.
type Window struct {
	PartitionBy []*Expr
	OrderBy     []Order
	Frame       string // such as "ROWS UNBOUNDED PRECEDING"
}

// Aggregate holds the optional clauses of an aggregate or window function.
type Aggregate struct {
	OrderBy []Order
	Filter  *Expr
	Over    *Window
}

// Call applies the function with these clauses. With no arguments, count counts rows.
func (a Aggregate) Call(name string, args ...*Expr) *Expr {
	if a.Filter == True {
		a.Filter = nil
	}
	return finish(Expr{form: callForm, text: name, args: args, clauses: &a, aggregated: true})
}

func (a *Aggregate) expressions() []*Expr {
	exprs := orderExpressions(a.OrderBy)
	if a.Filter != nil {
		exprs = append(exprs, a.Filter)
	}
	if a.Over != nil {
		exprs = slices.Concat(exprs, a.Over.PartitionBy, orderExpressions(a.Over.OrderBy))
	}
	return exprs
}

func orderExpressions(keys []Order) []*Expr {
	exprs := make([]*Expr, len(keys))
	for i, key := range keys {
		exprs[i] = key.Expr
	}
	return exprs
}

func (a *Aggregate) same(other *Aggregate) bool {
	if a == nil || other == nil {
		return a == other
	}
	return sameOrder(a.OrderBy, other.OrderBy) && a.Filter.Same(other.Filter) && a.Over.same(other.Over)
}

func (w *Window) same(other *Window) bool {
	if w == nil || other == nil {
		return w == other
	}
	return w.Frame == other.Frame && sameOrder(w.OrderBy, other.OrderBy) &&
		slices.EqualFunc(w.PartitionBy, other.PartitionBy, (*Expr).Same)
}

func sameOrder(a, b []Order) bool {
	return slices.EqualFunc(a, b, func(x, y Order) bool { return x.Descending == y.Descending && x.Expr.Same(y.Expr) })
}
