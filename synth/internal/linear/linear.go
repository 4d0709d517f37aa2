// Package linear decides answerability under inclusion dependencies, FDs, and unary inclusion dependencies
// with FDs, where the chase may never end.
//
// Once the FDs have merged what they can in the query, they never fire again (thm:deciduidfd). The chase is then a
// forest in which the type of a fact decides its subtree, and there are finitely many types. So both what is
// accessible and where the query matches are least fixed points over types.
package linear

import (
	"slices"

	"github.com/allrows/allrows/synth/internal/chase"
	"github.com/allrows/allrows/synth/internal/logic"
	"github.com/allrows/allrows/synth/internal/theory"
)

// Result is a verdict. It means nothing if the meter is spent.
type Result struct {
	Answerable bool
	// Used holds rules that are enough for a proof, and so lets a chase go deep without going wide.
	Used map[*logic.Rule]bool
}

type decider struct {
	theory     *theory.Theory
	axioms     logic.Role
	meter      *chase.Meter
	inclusions map[logic.Rel][]*logic.Rule
	nodes      map[nodeKey]*node
	used       map[*logic.Rule]bool
	pass       int
	changed    bool
}

// Decide decides a branch of a theory whose class is linear. Axioms picks among AllRows, SomeRow and CheckedRows.
func Decide(t *theory.Theory, program *chase.Program, start *theory.Start, axioms logic.Role, meter *chase.Meter) Result {
	const constraints = logic.Constraint | logic.FiniteOnly
	d := &decider{
		theory: t, axioms: axioms, meter: meter,
		inclusions: map[logic.Rel][]*logic.Rule{}, nodes: map[nodeKey]*node{}, used: map[*logic.Rule]bool{},
	}
	for _, rule := range t.Rules {
		if rule.Role&constraints != 0 && rule.IsInclusion() {
			d.inclusions[rule.Body[0].Rel] = append(d.inclusions[rule.Body[0].Rel], rule)
		}
	}
	// At depth 0 the chase only applies the FDs, and makes a case of each value of an IN list.
	in := chase.New(chase.Config{Program: program, Roles: constraints, Meter: meter}, start.Nulls, start.Facts)
	outcome := in.Explore(chase.Search{Split: true, LeavesOnly: true, Visit: func(in *chase.Instance) chase.Finding {
		var found chase.Finding
		var facts []logic.Atom
		for id, fact := range in.Facts() {
			found.Support, facts = append(found.Support, id), append(facts, fact)
		}
		found.Closed = d.answerable(facts)
		return found
	}})
	return Result{Answerable: outcome.Open == nil, Used: d.used}
}

func (d *decider) answerable(facts []logic.Atom) bool {
	var values []logic.Term // the root's values, by number
	number := func(term logic.Term) int {
		if !slices.Contains(values, term) {
			values = append(values, term)
		}
		return slices.Index(values, term)
	}
	var answer []logic.Term
	accessible := map[int]bool{}
	var roots []edge
	d.settle(func() {
		roots = nil
		for _, fact := range facts {
			if fact.Rel == logic.Answer {
				answer = fact.Args
			}
			table := d.theory.TableOf(fact.Rel)
			if table == nil {
				continue
			}
			slots := make([]int, len(fact.Args))
			for i, term := range fact.Args {
				slots[i] = number(term)
			}
			e := d.child(table, slots, func(value int) bool { return accessible[value] || values[value].IsConstant() }, false, nil)
			d.derive(e.to)
			for own, value := range e.inherits {
				if e.to.derived[own] && !accessible[value] {
					accessible[value], d.changed = true, true
				}
			}
			roots = append(roots, e)
		}
	})
	return slices.ContainsFunc(d.theory.Rules, func(goal *logic.Rule) bool {
		return goal.Role == logic.Goal && d.matches(goal, answer, values, roots)
	})
}
