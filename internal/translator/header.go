package translator

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

// header returns the comment that states what a printed statement relies on.
func (b *builder) header(statement sqlgen.Statement, assumed bool) string {
	var lines []string
	for _, t := range b.read {
		if assumed {
			lines = append(lines, "With no data to look at, this assumes a table "+b.Quote(t.Name)+" with these columns:")
		} else {
			lines = append(lines, "Exact while the columns of "+b.Quote(t.Name)+" hold these types:")
		}
		heading := len(lines)
		for _, column := range t.Columns {
			if slices.Contains(statement.Reads, sqlgen.TableColumn{Table: t.Name, Column: column.Name}) {
				lines = append(lines, "  "+b.Quote(column.Name)+": "+describe(t.Shape.Field(column.Name), 0))
			}
		}
		if len(lines) == heading {
			lines[heading-1] = "Reads no column of " + b.Quote(t.Name) + "."
		}
	}
	if requirement := b.Requirement(statement.Version); requirement != "" {
		lines = append(lines, "Needs "+requirement+" or later.")
	}
	return comment(lines)
}

// leftOver says which stages the SQL does not cover.
func (q *Query) leftOver() []string {
	if q.Decline == nil {
		return nil
	}
	var names []string
	for _, stage := range q.rest {
		names = append(names, fmt.Sprintf("%d (%s)", stage.Position, stage.Name))
	}
	return []string{
		"This is only the start of the pipeline. Stages left to run: " + strings.Join(slices.Compact(names), ", ") + ".",
		"Not SQL: " + q.Decline.Error(),
	}
}

func comment(lines []string) string {
	var text strings.Builder
	for _, line := range lines {
		text.WriteString("-- " + strings.Join(strings.FieldsFunc(line, unicode.IsControl), " ") + "\n")
	}
	return text.String()
}

// describe lists a type's kinds, with what a reader of the columns needs to know of them.
func describe(t *shape.Type, depth int) string {
	const deepest, mostFields = 2, 8
	if t == numberOrDate {
		return "number, date (epoch milliseconds) or null"
	}
	text := t.String()
	if t.Kinds.Has(value.Date) && depth == 0 {
		text = strings.Replace(text, "date", "date (epoch milliseconds)", 1)
	}
	if depth == deepest || t.IsAnything() {
		return text
	}
	var inner []string
	if t.Item != nil {
		inner = append(inner, "["+describe(t.Item, depth+1)+"]")
	}
	if len(t.Fields) > 0 {
		var members []string
		for _, f := range t.Fields[:min(len(t.Fields), mostFields)] {
			members = append(members, f.Name+": "+describe(f.Type, depth+1))
		}
		if len(t.Fields) > mostFields {
			members = append(members, "…")
		}
		inner = append(inner, "{"+strings.Join(members, "; ")+"}")
	}
	return strings.Join(append([]string{text}, inner...), " ")
}
