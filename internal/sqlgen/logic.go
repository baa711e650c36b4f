package sqlgen

import "slices"

var opposites = map[string]string{
	"=": "<>", "<>": "=", "<": ">=", ">=": "<", ">": "<=", "<=": ">",
	"IS": "IS NOT", "IS NOT": "IS", "IN": "NOT IN", "NOT IN": "IN",
}

// And holds when all the conditions do.
func And(conditions ...*Expr) *Expr { return junction("AND", True, False, conditions) }

// Or holds when any of the conditions does.
func Or(conditions ...*Expr) *Expr { return junction("OR", False, True, conditions) }

func junction(operator string, neutral, decisive *Expr, conditions []*Expr) *Expr {
	const worthSearching = 64 // for a repeated or opposite term; searching all would take quadratic time
	var terms []*Expr
	for _, condition := range conditions {
		if condition == Null {
			condition = False
		}
		parts := []*Expr{condition}
		// Merging a large junction into each that uses it would lose its sharing.
		if condition.form == infixForm && condition.text == operator && condition.size < sharedSize {
			parts = condition.args
		}
		for _, part := range parts {
			recent := terms[max(0, len(terms)-worthSearching):]
			if part == decisive || slices.ContainsFunc(recent, part.opposes) {
				return decisive
			}
			if part != neutral && !slices.ContainsFunc(recent, part.Same) {
				terms = append(terms, part)
			}
		}
	}
	switch len(terms) {
	case 0:
		return neutral
	case 1:
		return terms[0]
	}
	return finish(Expr{form: infixForm, text: operator, args: terms, notNull: neverNull(terms)})
}

// opposes reports whether exactly one of two conditions is known to hold.
func (e *Expr) opposes(other *Expr) bool {
	return e.notNull && e.form == infixForm && other.form == infixForm && opposites[e.text] == other.text &&
		slices.EqualFunc(e.args, other.args, (*Expr).Same)
}

// Not holds when the condition does not, so also when that is NULL.
func Not(condition *Expr) *Expr {
	switch {
	case condition == True:
		return False
	case condition == False || condition == Null:
		return True
	case !condition.notNull:
		return Infix(condition, "IS NOT", True)
	case condition.form == prefixForm && condition.text == "NOT":
		return condition.args[0]
	case condition.form == infixForm && opposites[condition.text] != "":
		return Infix(condition.args[0], opposites[condition.text], condition.args[1])
	}
	return Prefix("NOT", condition)
}

// Truth returns a condition as 1 or 0, never NULL.
func Truth(condition *Expr) *Expr { return Not(Not(condition)) }

// IsNull tests for NULL.
func IsNull(e *Expr) *Expr {
	switch {
	case e == Null:
		return True
	case e.notNull:
		return False
	}
	return Infix(e, "IS", Null)
}

// In holds when e equals one of the items.
func In(e *Expr, items ...*Expr) *Expr {
	switch len(items) {
	case 0:
		return False
	case 1:
		return Infix(e, "=", items[0])
	}
	return Infix(e, "IN", List(items...))
}

// Case returns the result after the first condition that holds. The arguments are
// conditions and results in turn, and then the result for when none holds.
func Case(parts ...*Expr) *Expr {
	var args []*Expr
	otherwise := parts[len(parts)-1]
	for i := 0; i+1 < len(parts); i += 2 {
		if parts[i] == True {
			otherwise = parts[i+1]
			break
		}
		if parts[i] != False && parts[i] != Null {
			args = append(args, parts[i], parts[i+1])
		}
	}
	for len(args) > 0 && args[len(args)-1].Same(otherwise) {
		args = args[:len(args)-2]
	}
	if len(args) == 0 {
		return otherwise
	}
	if otherwise.form == caseForm && otherwise.size < sharedSize {
		args = append(args, otherwise.args...)
	} else {
		args = append(args, otherwise)
	}
	notNull := args[len(args)-1].notNull
	for i := 1; i < len(args); i += 2 {
		notNull = notNull && args[i].notNull
	}
	return finish(Expr{form: caseForm, args: args, notNull: notNull})
}

// Coalesce returns the first of the expressions that is not NULL.
func Coalesce(exprs ...*Expr) *Expr {
	var args []*Expr
	for _, e := range exprs {
		if e != Null && !slices.ContainsFunc(args, e.Same) {
			args = append(args, e)
		}
		if e.notNull {
			break
		}
	}
	switch len(args) {
	case 0:
		return Null
	case 1:
		return args[0]
	}
	return finish(Expr{form: callForm, text: "coalesce", args: args, notNull: args[len(args)-1].notNull})
}
