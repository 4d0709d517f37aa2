package split

import (
	"slices"
	"strings"

	"github.com/allrows/allrows/catalog"
	"github.com/allrows/allrows/synth/internal/core"
	"github.com/allrows/allrows/synth/internal/sqlparse"
)

// Each branch of a union is proved on its own, so conditions that would make more stay in the remainder.
const maxBranches = 64

// clause is a disjunction of conjunctions.
type clause [][]core.Atom

func always() clause { return clause{nil} }

func (c clause) isAlways() bool {
	return slices.ContainsFunc(c, func(atoms []core.Atom) bool { return len(atoms) == 0 })
}

// and reports false if the result would have too many branches.
func (c clause) and(other clause) (clause, bool) {
	if len(c)*len(other) > maxBranches {
		return c, false
	}
	var product clause
	for _, left := range c {
		for _, right := range other {
			product = append(product, slices.Concat(left, right))
		}
	}
	return product, true
}

// or makes one list of the values that its branches allow for the same field.
func (c clause) or(other clause) clause {
	isList := func(atoms []core.Atom) bool { return len(atoms) == 1 && atoms[0].Kind == core.OneOf }
	for _, atoms := range other {
		same := slices.IndexFunc(c, func(old []core.Atom) bool { return isList(old) && isList(atoms) && old[0].Field == atoms[0].Field })
		if same < 0 {
			c = append(c, atoms)
		} else {
			c[same][0].Values = append(c[same][0].Values, atoms[0].Values...)
		}
	}
	return c
}

// fields tells which field, if any, a column is known to be.
type fields func(*column) (core.Field, bool)

func (f fields) of(e *expr) (core.Field, bool) {
	if e.column == nil {
		return core.Field{}, false
	}
	return f(e.column)
}

// implied returns a clause that holds whenever e is true, and reports whether the converse holds too.
func (f fields) implied(e *expr) (c clause, exact bool) {
	switch {
	case e.neverTrue():
		return nil, false
	case e.is("AND"):
		c, exact = always(), true
		for _, operand := range e.operands("AND") {
			part, partExact := f.implied(operand)
			var fits bool
			c, fits = c.and(part)
			exact = exact && partExact && fits
		}
		return c, exact
	case e.is("OR"):
		exact = true
		for _, operand := range e.operands("OR") {
			part, partExact := f.implied(operand)
			c, exact = c.or(part), exact && partExact
		}
		// A union that only says which side is not NULL would cost proofs and save nothing.
		weak := slices.ContainsFunc(c, func(atoms []core.Atom) bool {
			return !slices.ContainsFunc(atoms, func(a core.Atom) bool { return a.Kind != core.NotNull })
		})
		if weak || len(c) > maxBranches {
			return always(), false
		}
		return c, exact
	}
	if atom, ok := f.atom(e); ok {
		return clause{{atom}}, true
	}
	if spelledOut := rowsAsColumns(e); spelledOut != nil {
		c, _ = f.implied(spelledOut)
		return c, false
	}
	var atoms []core.Atom
	for _, c := range e.notNullIfTrue() {
		if field, ok := f(c); ok && field.Column.Nullable {
			atoms = append(atoms, core.Atom{Kind: core.NotNull, Field: field})
		}
	}
	return clause{atoms}, false
}

// neverTrue knows the constant conditions that people and programs write, as in "1 = 0" and ":id IS NULL OR id = :id".
func (e *expr) neverTrue() bool {
	if e.literal != nil {
		return e.literal.IsNull() || *e.literal == catalog.IntValue(0)
	}
	if len(e.kids) == 0 || slices.ContainsFunc(e.kids, func(kid *expr) bool { return kid.literal == nil }) {
		return false
	}
	first, last := *e.kids[0].literal, *e.kids[len(e.kids)-1].literal
	switch {
	case e.kind == sqlparse.NotNull:
		return first.IsNull()
	case e.is("IS"):
		return last.IsNull() && !first.IsNull()
	}
	return e.is("=") && first.Kind() == last.Kind() && first.Kind() != catalog.KindFloat && first != last
}

// rowsAsColumns spells out "(a, b) = (1, 2)" and "(a, b) IN ((1, 2), (3, 4))". It returns nil for anything else.
func rowsAsColumns(e *expr) (alternatives *expr) {
	if !e.is("=") && e.kind != sqlparse.In || e.byKeys || len(e.kids) > maxBranches ||
		slices.ContainsFunc(e.kids, func(kid *expr) bool { return kid.kind != sqlparse.Row || len(kid.kids) != len(e.kids[0].kids) }) {
		return nil
	}
	joined := func(left *expr, op string, right *expr) *expr {
		if left == nil {
			return right
		}
		return &expr{kind: sqlparse.Binary, op: op, kids: []*expr{left, right}}
	}
	for _, row := range e.kids[1:] {
		var all *expr
		for i, value := range row.kids {
			all = joined(all, "AND", equality(e.kids[0].kids[i], value))
		}
		alternatives = joined(alternatives, "OR", all)
	}
	return alternatives
}

// atom returns the atom that says just what e says.
func (f fields) atom(e *expr) (core.Atom, bool) {
	flag, truth := e, int64(1)
	if e.op == "NOT" {
		flag, truth = e.kids[0], 0
	}
	if field, ok := f.of(flag); ok && field.Column.Type == catalog.Bool {
		return core.Atom{Kind: core.OneOf, Field: field, Values: []catalog.Value{catalog.IntValue(truth)}}, true
	}
	if len(e.kids) == 0 {
		return core.Atom{}, false
	}
	left, isField := f.of(e.kids[0])
	switch {
	case e.kind == sqlparse.NotNull:
		return core.Atom{Kind: core.NotNull, Field: left}, isField
	case e.kind == sqlparse.In && isField:
		return oneOf(left, e.kids[1:])
	case e.is("IS") && isField && e.kids[1].isValue():
		return oneOf(left, e.kids[1:])
	case !e.is("="):
		return core.Atom{}, false
	}
	right, rightIsField := f.of(e.kids[1])
	switch {
	case isField && rightIsField:
		return core.Atom{Kind: core.Equal, Field: left, Other: right}, left.Column.Domain == right.Column.Domain
	case isField:
		return oneOf(left, e.kids[1:])
	case rightIsField:
		return oneOf(right, e.kids[:1])
	}
	return core.Atom{}, false
}

// isValue reports whether e is a literal that IS compares as = does. IS TRUE means something else.
func (e *expr) isValue() bool {
	return e.literal != nil && !e.literal.IsNull() && !strings.EqualFold(e.text, "true") && !strings.EqualFold(e.text, "false")
}

func oneOf(field core.Field, literals []*expr) (core.Atom, bool) {
	atom := core.Atom{Kind: core.OneOf, Field: field}
	for _, e := range literals {
		if e.literal == nil {
			return atom, false
		}
		values, known := matching(field.Column, *e.literal)
		if !known {
			return atom, false
		}
		atom.Values = append(atom.Values, values...)
	}
	return atom, true
}

// notNullIfTrue returns columns that cannot be NULL where the condition e holds.
func (e *expr) notNullIfTrue() []*column {
	var operands []*expr
	switch {
	case e.kind == sqlparse.In || e.kind == sqlparse.NotNull:
		operands = e.kids[:1]
	case e.kind == sqlparse.Between || e.kind == sqlparse.Binary && slices.Contains(strictOperators, e.op):
		operands = e.kids
	}
	var columns []*column
	for _, operand := range operands {
		if operand.strict() {
			columns = append(columns, operand.columns()...)
		}
	}
	return columns
}

// bounds returns the limits that the condition e puts on fields.
func (f fields) bounds(e *expr) []core.Bound {
	var bounds []core.Bound
	add := func(subject, limit *expr, upper, strict bool) {
		field, ok := f.of(subject)
		opaque := limit.has(func(below *expr) bool {
			return below.column != nil || below.kind == sqlparse.Collate || below.kind == sqlparse.Cast
		})
		if ok && !opaque && !e.byKeys && limit.rowwise() {
			bounds = append(bounds, core.Bound{Field: field, SQL: limit.sql(nil), Upper: upper, Strict: strict})
		}
	}
	switch {
	case e.kind == sqlparse.Between:
		add(e.kids[0], e.kids[1], false, false)
		add(e.kids[0], e.kids[2], true, false)
	case e.is("<") || e.is("<=") || e.is(">") || e.is(">="):
		below, strict := e.op[0] == '<', len(e.op) == 1
		add(e.kids[0], e.kids[1], below, strict)
		add(e.kids[1], e.kids[0], !below, strict)
	}
	return bounds
}
