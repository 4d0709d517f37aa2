package theory

import (
	"slices"

	"github.com/allrows/allrows/catalog"
	"github.com/allrows/allrows/synth/internal/core"
)

func (t *Theory) dependencies(r *catalog.Relation) []*catalog.Dependency {
	return append(slices.Clip(r.Dependencies), t.Keys[r]...)
}

func (t *Theory) references(r *catalog.Relation) []*catalog.Reference {
	return append(slices.Clip(r.References), t.References[r]...)
}

// reach makes a table of each relation that the query can force to have rows, and returns the rules that can fire.
// The other relations can be empty in a counterexample, so they prove nothing.
func (t *Theory) reach() []*catalog.Rule {
	used, spelled := map[*catalog.Column]bool{}, map[*catalog.Column]bool{}
	visit := func(r *catalog.Relation, columns ...*catalog.Column) {
		if t.byRelation[r] == nil {
			table := &Table{Rel: t.newRel(), Relation: r}
			t.Tables, t.byRelation[r], t.byRel[table.Rel] = append(t.Tables, table), table, table
		}
		for _, column := range columns {
			used[column] = true
		}
	}
	for _, q := range slices.Concat(t.Core.Wanted, t.Core.Allowed) {
		for _, table := range q.Tables {
			visit(table.Relation)
			t.byRelation[table.Relation].Computed = table.Computed
		}
	}
	for _, field := range t.queryFields() {
		used[field.Column] = true
		spelled[field.Column] = spelled[field.Column] || field.Spelled
	}

	waiting, missing := t.rulesByBody()
	var fired []*catalog.Rule
	for i := 0; i < len(t.Tables); i++ {
		r := t.Tables[i].Relation
		for _, ref := range t.references(r) {
			visit(r, ref.Columns...)
			visit(ref.Target, ref.To...)
		}
		for _, rule := range waiting[r] {
			if missing[rule]--; missing[rule] > 0 {
				continue
			}
			fired = append(fired, rule)
			for _, atom := range slices.Concat(rule.Body, slices.Concat(rule.Heads...)) {
				visit(atom.Relation)
				for _, term := range atom.Terms {
					used[term.Column] = true
				}
			}
		}
	}
	for _, table := range t.Tables {
		t.chooseSlots(table, used, spelled)
	}
	return fired
}

func (t *Theory) rulesByBody() (map[*catalog.Relation][]*catalog.Rule, map[*catalog.Rule]int) {
	byBody, atoms := map[*catalog.Relation][]*catalog.Rule{}, map[*catalog.Rule]int{}
	for _, c := range t.Catalogs {
		for _, rule := range c.Rules {
			atoms[rule] = len(rule.Body)
			for _, atom := range rule.Body {
				byBody[atom.Relation] = append(byBody[atom.Relation], rule)
			}
		}
	}
	return byBody, atoms
}

func (t *Theory) queryFields() []core.Field {
	var fields []core.Field
	for _, q := range slices.Concat(t.Core.Wanted, t.Core.Allowed) {
		for _, atom := range q.Atoms {
			fields = append(fields, atom.Field, atom.Other)
		}
		for _, output := range q.Head {
			fields = append(fields, output.Field)
		}
	}
	for _, filter := range t.Core.Filters {
		fields = append(fields, filter.Fields...)
	}
	return slices.DeleteFunc(fields, func(f core.Field) bool { return f.Column == nil })
}

// chooseSlots leaves out a column that nothing mentions, provided that a key determines it.
// Without a key it could be what makes more rows than a bound.
func (t *Theory) chooseSlots(table *Table, used, spelled map[*catalog.Column]bool) {
	r := table.Relation
	keep := func(columns []*catalog.Column) {
		for _, column := range columns {
			used[column] = true
		}
	}
	for _, d := range t.dependencies(r) {
		keep(d.From)
	}
	for _, limit := range r.Limits {
		keep(limit.Per)
	}
	for _, m := range r.Methods {
		keep(m.Inputs)
	}
	keyless := r.Key(r.Columns) == nil
	for _, column := range r.Columns {
		if keyless || used[column] {
			table.Slots = append(table.Slots, Slot{Column: column})
			t.HasNulls = t.HasNulls || column.Nullable
		}
		if spelled[column] {
			table.Slots = append(table.Slots, Slot{Column: column, Spelled: true})
		}
	}
}
