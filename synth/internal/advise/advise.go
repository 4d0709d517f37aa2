// Package advise finds the smallest changes to a query or a catalog that give it a better guarantee.
package advise

import (
	"slices"

	"github.com/allrows/allrows/catalog"
	"github.com/allrows/allrows/synth/internal/core"
	"github.com/allrows/allrows/synth/internal/theory"
	"github.com/allrows/allrows/synth/plan"
)

const (
	mostChanges = 3 // in one piece of advice
	mostTries   = 150
	mostAdvice  = 8
)

// Planner plans some cores. It reports false when there is no time for more.
type Planner func([]*core.Core, theory.Options) (plan.Guarantee, bool)

// Advise tries changes alone, then in pairs, and so on, until some give a proof. It also keeps those that give a checked
// plan where there was none. Failing holds the theories of the cores that are not proved.
func Advise(failing []*theory.Theory, now plan.Guarantee, planner Planner) []plan.Advice {
	a := adviser{failing: failing, now: now, planner: planner}
	for _, t := range failing {
		for _, c := range changesFor(t) {
			if !slices.ContainsFunc(a.changes, func(old change) bool { return old.text == c.text }) {
				a.changes = append(a.changes, c)
			}
		}
	}
	for size := 1; size <= mostChanges && a.proved == nil; size++ {
		a.combine(nil, 0, size)
	}
	advice := slices.Concat(a.proved, a.checked)
	return advice[:min(len(advice), mostAdvice)]
}

type adviser struct {
	failing         []*theory.Theory
	now             plan.Guarantee
	planner         Planner
	changes         []change
	tries           int
	proved, checked []plan.Advice
}

func (a *adviser) combine(chosen []change, from, size int) {
	if len(chosen) == size {
		a.try(chosen)
		return
	}
	for i := from; i < len(a.changes) && a.tries < mostTries; i++ {
		a.combine(append(slices.Clip(chosen), a.changes[i]), i+1, size)
	}
}

func (a *adviser) try(changes []change) {
	options := a.failing[0].Options
	options.Unbounded = map[*catalog.Method]bool{}
	options.Keys, options.References = map[*catalog.Relation][]*catalog.Dependency{}, map[*catalog.Relation][]*catalog.Reference{}
	var cores []*core.Core
	for _, t := range a.failing {
		c := *t.Core
		c.Columns, c.Wanted, c.Allowed = slices.Clone(c.Columns), slices.Clone(c.Wanted), slices.Clone(c.Allowed)
		cores = append(cores, &c)
	}
	var advice plan.Advice
	for _, c := range changes {
		advice.Changes = append(advice.Changes, c.text)
		c.apply(cores, &options)
	}
	for _, c := range cores {
		dropUnneededColumns(c)
	}
	var more bool
	if advice.Guarantee, more = a.planner(cores, options); !more {
		a.tries = mostTries
	}
	a.tries++
	switch {
	case advice.Guarantee == plan.Proved:
		a.proved = append(a.proved, advice)
	case advice.Guarantee == plan.Checked && a.now == plan.None && (a.checked == nil || len(a.checked[0].Changes) == len(changes)):
		a.checked = append(a.checked, advice)
	}
}

func dropUnneededColumns(c *core.Core) {
	for i := len(c.Columns) - 1; i >= 0; i-- {
		if c.Columns[i].Read || c.Columns[i].Counts {
			continue
		}
		c.Columns = slices.Delete(c.Columns, i, i+1)
		editQueries(c, func(q *core.Query) { q.Head = slices.Delete(slices.Clone(q.Head), i, i+1) })
	}
}

func editQueries(c *core.Core, edit func(*core.Query)) {
	for _, queries := range [][]core.Query{c.Wanted, c.Allowed} {
		for i := range queries {
			edit(&queries[i])
		}
	}
}
