package synth

import (
	"slices"

	"github.com/allrows/allrows/catalog"
	"github.com/allrows/allrows/synth/internal/assemble"
	"github.com/allrows/allrows/synth/internal/core"
	"github.com/allrows/allrows/synth/plan"
)

// countCopies adds a step that reads the core's rows of a relation without a key, where the plan has them from elsewhere,
// as by a reference. To a proof equal rows are one, and only the relation's own list tells how many there are.
func countCopies(p *plan.Plan, branches []*assemble.Branch, wanted *core.Core, c plan.Core) {
	for _, repeat := range c.Repeats {
		r := repeat.Relation
		uses := len(slices.DeleteFunc(slices.Clone(c.Repeats), func(other plan.Repeat) bool { return other.Relation != r }))
		m := wholeList(r, func(column *catalog.Column) bool { return mayBeNull(wanted, repeat.Columns[column.Index]) })
		if m == nil || !slices.ContainsFunc(branches, func(b *assemble.Branch) bool { return wholeReads(b, r) < uses }) {
			continue
		}
		rows := p.Steps[len(p.Steps)-1].Rows
		step := plan.Step{
			Op: plan.OpAccess, Inputs: []int{len(p.Steps) - 1}, Output: c.Columns, Relation: r,
			Routes: []plan.Route{{Method: m, Cost: 1}}, Rows: rows, Requests: 1,
		}
		if len(m.Inputs) > 0 {
			step.Requests = rows
		}
		for i, column := range r.Columns {
			step.Bindings = append(step.Bindings, plan.Binding{Column: column, Term: plan.Term{IsVar: true, Var: c.Columns[repeat.Columns[i]]}})
		}
		p.Steps = append(p.Steps, step)
	}
}

// mayBeNull reports whether a column of the core can be NULL, and so could not be an input.
func mayBeNull(c *core.Core, index int) bool {
	return slices.ContainsFunc(c.Allowed, func(q core.Query) bool {
		field := q.Head[index].Field
		same := func(other core.Field) bool { return other.Table == field.Table && other.Column == field.Column }
		return field.Column.Nullable && !slices.ContainsFunc(q.Atoms, func(a core.Atom) bool { return same(a.Field) || same(a.Other) })
	})
}

// wholeList returns a method that gives every copy of any row, or nil. It prefers one with many inputs, and so few rows.
// One that is given the whole row may have a bound, which only that many copies can reach.
func wholeList(r *catalog.Relation, nullable func(*catalog.Column) bool) (best *catalog.Method) {
	served := slices.ContainsFunc(r.Methods, func(m *catalog.Method) bool { return m.Endpoint != nil })
	rank := func(m *catalog.Method) int {
		if m.Bound > 0 {
			return -1
		}
		return len(m.Inputs)
	}
	for _, m := range r.Methods {
		whole := (m.Bound == 0 || len(m.Inputs) == len(r.Columns)) && len(m.Only) == 0 && len(m.Returns) == len(r.Columns) && (m.Endpoint != nil || !served)
		if whole && !slices.ContainsFunc(m.Inputs, nullable) && (best == nil || rank(m) > rank(best)) {
			best = m
		}
	}
	return best
}

func wholeReads(b *assemble.Branch, r *catalog.Relation) (reads int) {
	for _, step := range b.Steps {
		unread := func(c *catalog.Column) bool {
			return !slices.ContainsFunc(step.Bindings, func(binding plan.Binding) bool { return binding.Column == c })
		}
		if step.Relation == r && !step.SomeRow && !slices.ContainsFunc(r.Columns, unread) {
			reads++
		}
	}
	return reads
}
