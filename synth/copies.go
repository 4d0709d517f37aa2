package synth

import (
	"slices"

	"github.com/allrows/allrows/catalog"
	"github.com/allrows/allrows/synth/internal/assemble"
	"github.com/allrows/allrows/synth/plan"
)

// countCopies adds a step that reads the core's rows of a relation without a key, where the plan has them from elsewhere,
// as by a reference. To a proof equal rows are one, and only the relation's own list tells how many there are.
func countCopies(p *plan.Plan, branches []*assemble.Branch, c plan.Core) {
	for _, repeat := range c.Repeats {
		r := repeat.Relation
		uses := len(slices.DeleteFunc(slices.Clone(c.Repeats), func(other plan.Repeat) bool { return other.Relation != r }))
		m := wholeList(r)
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

// wholeList returns a method that gives every copy of any row, or nil. It prefers one with many inputs, and so few rows.
func wholeList(r *catalog.Relation) (best *catalog.Method) {
	served := slices.ContainsFunc(r.Methods, func(m *catalog.Method) bool { return m.Endpoint != nil })
	for _, m := range r.Methods {
		whole := m.Bound == 0 && len(m.Only) == 0 && len(m.Returns) == len(r.Columns) && (m.Endpoint != nil || !served)
		if whole && !slices.ContainsFunc(m.Inputs, func(c *catalog.Column) bool { return c.Nullable }) && (best == nil || len(m.Inputs) > len(best.Inputs)) {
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
