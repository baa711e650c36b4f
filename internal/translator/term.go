package translator

import (
	"math"

	"github.com/agg2sql/agg2sql/internal/cell"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

type expr = sqlgen.Expr

// term is a BSON value in SQL: a native value, and what else it takes to tell its kind.
type term struct {
	*shape.Type
	sql *expr // NULL for null and for missing

	present *expr   // it is not missing; set only when it may be null and may be missing
	tag     *expr   // its [cell.Tag] when sql is not NULL; set only when sql does not tell
	letter  *letter // stands for both of the above

	name    string       // for messages
	fixed   *value.Value // when it is the same in every row
	record  *record      // an object whose JSON has not been built; sql is then nil
	at      *jsonPlace   // where in JSON it was read, so that a longer path needs one call
	holds   *expr        // of a boolean: a plainer condition for its being true
	bound   bool         // it is the same in every row, but known only when the statement runs
	widened bool         // it is a long only where an int overflowed
}

// letter is a field's place in the layout of a stored row.
type letter struct {
	layout   *expr
	position int
}

// Sets of kinds.
var (
	missingKind = value.SetOf(value.Missing)
	nullKind    = value.SetOf(value.Null)
	gaps        = missingKind | nullKind
	doubles     = value.SetOf(value.Double)
	numbers     = value.Integers | doubles
	texts       = value.SetOf(value.String)
	objects     = value.SetOf(value.Object)
	arrays      = value.SetOf(value.Array)
	containers  = objects | arrays
	objectIDs   = value.SetOf(value.ObjectID)
	booleans    = value.SetOf(value.Bool)
	dates       = value.SetOf(value.Date)
	plainKinds  = gaps | numbers | texts | containers | objectIDs | booleans | dates
)

// storedAs lists the plain kinds of each storage class.
var storedAs = [...]value.Kinds{
	sqlfn.Integer: value.Integers | booleans | dates,
	sqlfn.Real:    doubles,
	sqlfn.Text:    texts | objectIDs | containers,
}

// isPlain reports whether SQL can compute with every value of a type, nested ones aside.
func isPlain(t *shape.Type) bool {
	return t.Kinds.Within(plainKinds) && !t.Has(shape.NaN|shape.OddText)
}

// needsTag reports whether two values of a type may have one native value.
func needsTag(t *shape.Type) bool {
	integral := t.Kinds & storedAs[sqlfn.Integer]
	if integral == value.Integers && !t.Has(shape.NarrowLong) {
		integral = 0
	}
	return !t.Kinds.Within(plainKinds) || t.Has(shape.NaN) || integral.Len() > 1 || (t.Kinds&storedAs[sqlfn.Text]).Len() > 1
}

// settled drops what the type makes needless.
func (t term) settled() term {
	switch {
	case t.record != nil:
		return t
	case t.Kinds == 0:
		return unreached()
	case t.Kinds == missingKind:
		return missing().named(t.name)
	case t.Kinds == nullKind:
		return null().named(t.name)
	case t.Kinds == gaps:
		t.sql = sqlgen.Null
	case !t.Kinds.Meets(gaps):
		t.sql = t.sql.NotNull()
	}
	if !gaps.Within(t.Kinds) {
		t.present = nil
	}
	if !needsTag(t.Type) {
		if t.tag = nil; !t.Kinds.Has(value.Missing) {
			t.letter = nil
		}
	}
	return t
}

func (t term) named(name string) term {
	t.name = name
	return t
}

// of returns a term whose native value tells its kind.
func of(t *shape.Type, sql *expr) term { return term{Type: t, sql: sql}.settled() }

func missing() term {
	return term{Type: shape.Of(value.Missing), sql: sqlgen.Null, fixed: &value.Value{}}
}

func null() term {
	return term{Type: shape.Of(value.Null), sql: sqlgen.Null, fixed: new(value.OfNull())}
}

func (b *builder) constant(v value.Value) term {
	if v.Is(gaps) {
		return of(shape.Of(v.Kind()), nil)
	}
	if !b.afford(nodeWork + searchWork(int(v.Size()))) {
		return null()
	}
	tag, native := cell.Encode(v)
	t := term{Type: shape.Describing(v), sql: sqlgen.Parameter(b.Literal(native), native), tag: b.text(tag.String()), fixed: &v}
	if v.Kind() == value.Bool {
		t.sql = truth(v.Bool())
	}
	return t.settled().named("the constant " + v.String())
}

func truth(holds bool) *expr {
	if holds {
		return sqlgen.True
	}
	return sqlgen.False
}

// boolean returns the term that is true where a condition holds.
func (b *builder) boolean(condition *expr) term {
	if condition == sqlgen.True || condition == sqlgen.False {
		return b.constant(value.OfBool(condition == sqlgen.True))
	}
	return term{Type: shape.Of(value.Bool), sql: sqlgen.Truth(condition), holds: condition}.settled()
}

func (b *builder) text(s string) *expr   { return b.Literal(value.OfString(s)) }
func (b *builder) integer(n int64) *expr { return b.Literal(value.OfLong(n)) }
func (b *builder) real(f float64) *expr  { return b.Literal(value.OfDouble(f)) }

// plain declines a term that SQL can only pass along.
func (b *builder) plain(t term) term {
	if isPlain(t.Type) {
		return t
	}
	return b.declineType(t, "SQL cannot compute with it exactly")
}

func (b *builder) letterOf(l *letter) *expr {
	return b.Call(sqlfn.Substring, l.layout, b.integer(int64(l.position)+1), b.integer(1)).NotNull()
}

// isPresent holds when t is not missing.
func (b *builder) isPresent(t term) *expr {
	switch {
	case !t.Kinds.Has(value.Missing):
		return sqlgen.True
	case !t.Kinds.Has(value.Null):
		return sqlgen.Not(sqlgen.IsNull(t.sql))
	case t.letter != nil:
		return b.letterIsPresent(t.letter)
	}
	return t.present
}

// letterIsPresent allows for the layout of a row that is older than the column.
func (b *builder) letterIsPresent(l *letter) *expr {
	return sqlgen.Not(sqlgen.In(b.letterOf(l), b.text(cell.Missing.String()), b.text("")))
}

// is holds when t has one of the kinds.
func (b *builder) is(t term, kinds value.Kinds) *expr {
	wanted := t.Kinds & kinds
	switch wanted {
	case 0:
		return sqlgen.False
	case t.Kinds:
		return sqlgen.True
	case t.Kinds &^ missingKind:
		return b.isPresent(t)
	}
	gap := sqlgen.IsNull(t.sql)
	var asGap, asValue *expr
	switch wanted & gaps {
	case 0:
		asGap = sqlgen.False
	case t.Kinds & gaps:
		asGap = gap
	case missingKind:
		asGap = sqlgen.Not(b.isPresent(t))
	default:
		asGap = sqlgen.And(gap, b.isPresent(t))
	}
	if asValue = b.among(t, kinds); asValue == sqlgen.True || t.letter == nil && !classTells(t.Type, wanted) {
		asValue = sqlgen.And(sqlgen.Not(gap), asValue)
	}
	return sqlgen.Or(asGap, asValue)
}

// among is like [builder.is] where t is not NULL, and may be either where it is.
func (b *builder) among(t term, kinds value.Kinds) *expr {
	wanted, others := t.Kinds&kinds&^gaps, t.Kinds&^kinds&^gaps
	switch {
	case wanted == 0:
		return sqlgen.False
	case others == 0:
		return sqlgen.True
	case !t.Kinds.Within(plainKinds) || t.Has(shape.NaN):
		b.plain(t)
		return sqlgen.False
	case classTells(t.Type, wanted):
		return b.HasClass(t.sql, classesOf(wanted)...)
	case t.tag != nil || t.letter != nil:
		var tags []*expr
		for kind := range wanted.All() {
			tags = append(tags, b.text(cell.TagOf(kind).String()))
		}
		return sqlgen.In(b.tagOf(t), tags...)
	case needsTag(t.Type):
		return b.declineType(t, "SQL cannot tell these apart here").sql
	}
	size := b.fitsInt(t.sql)
	if wanted.Has(value.Long) {
		size = sqlgen.Not(size)
	}
	return sqlgen.Or(sqlgen.And(b.among(t, value.Integers), size), b.among(t, wanted&^value.Integers))
}

func (b *builder) fitsInt(n *expr) *expr {
	return sqlgen.Between(n, b.integer(math.MinInt32), b.integer(math.MaxInt32))
}

// classTells reports whether no other kind of t is stored as the wanted ones are.
func classTells(t *shape.Type, wanted value.Kinds) bool {
	for _, kinds := range storedAs {
		if kinds.Meets(wanted) && kinds.Meets(t.Kinds&^wanted) {
			return false
		}
	}
	return true
}

func classesOf(kinds value.Kinds) (classes []sqlfn.Class) {
	for class, stored := range storedAs {
		if stored.Meets(kinds) {
			classes = append(classes, sqlfn.Class(class))
		}
	}
	return classes
}

// tagOf returns the tag that t has where it is not NULL.
func (b *builder) tagOf(t term) *expr {
	switch {
	case t.tag != nil:
		return t.tag
	case t.letter != nil && (needsTag(t.Type) || (t.Kinds&^gaps).Len() > 1):
		return b.letterOf(t.letter)
	}
	return b.tagAmong(t.Kinds, func(kind value.Kind) *expr { return b.among(t, value.SetOf(kind)) })
}

// tagAmong returns the tag of the first of the kinds whose test holds, or else of the last.
func (b *builder) tagAmong(kinds value.Kinds, test func(value.Kind) *expr) *expr {
	var parts []*expr
	for rest := kinds &^ gaps; rest != 0; {
		kind := rest.First()
		tag := b.text(cell.TagOf(kind).String())
		if rest &^= value.SetOf(kind); rest == 0 {
			return sqlgen.Case(append(parts, tag)...)
		}
		parts = append(parts, test(kind), tag)
	}
	return sqlgen.Null
}

// truthy holds when t counts as true.
func (b *builder) truthy(t term) *expr {
	switch {
	case t.fixed != nil:
		return truth(t.fixed.Truthy())
	case t.holds != nil:
		return t.holds
	case t.Kinds.Within(booleans | gaps):
		return t.sql
	case t.record != nil:
		return sqlgen.True
	}
	zeroable := numbers | booleans
	return sqlgen.Or(
		sqlgen.And(b.among(t, zeroable), sqlgen.Infix(t.sql, "<>", b.integer(0))),
		b.is(t, ^(zeroable|gaps)),
	)
}
