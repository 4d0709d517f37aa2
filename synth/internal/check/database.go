package check

import (
	"context"
	"math"
	"slices"

	"github.com/allrows/allrows/synth/internal/logic"
	"github.com/allrows/allrows/synth/internal/theory"
)

const (
	unbound = logic.Term(math.MaxInt32)
	// A relation with so few facts is scanned, and not indexed.
	fewFacts = 12
)

// database is one side of a counterexample. Its nulls are values that differ from each other and from the constants.
type database struct {
	theory  *theory.Theory
	byRel   map[logic.Rel][]logic.Atom
	byValue map[cell][]logic.Atom
}

type cell struct {
	logic.Position
	value logic.Term
}

func newDatabase(t *theory.Theory, facts []logic.Atom) *database {
	db := &database{theory: t, byRel: map[logic.Rel][]logic.Atom{}, byValue: map[cell][]logic.Atom{}}
	distinct := logic.Set{}
	for _, fact := range facts {
		if !distinct.Add(fact) {
			continue
		}
		db.byRel[fact.Rel] = append(db.byRel[fact.Rel], fact)
	}
	for rel, facts := range db.byRel {
		for f := 0; len(facts) > fewFacts && f < len(facts); f++ {
			for i, term := range facts[f].Args {
				key := cell{logic.Position{Rel: rel, Index: i}, term}
				db.byValue[key] = append(db.byValue[key], facts[f])
			}
		}
	}
	return db
}

// candidates returns facts among which are all that match. It reports false for a test whose value is not yet bound.
func (db *database) candidates(atom logic.Atom, binding []logic.Term) ([]logic.Atom, bool) {
	if atom.Rel == logic.NotNull || db.theory.Lists[atom.Rel] != nil {
		value := atom.Args[0].Under(binding)
		if atom.Rel == logic.NotNull && value != logic.Null || slices.Contains(db.theory.Ground[value], atom.Rel) {
			return []logic.Atom{logic.Unary(atom.Rel, value)}, value != unbound
		}
		return nil, value != unbound
	}
	best := db.byRel[atom.Rel]
	if len(best) <= fewFacts {
		return best, true
	}
	for i, term := range atom.Args {
		if value := term.Under(binding); value != unbound {
			if facts := db.byValue[cell{logic.Position{Rel: atom.Rel, Index: i}, value}]; len(facts) < len(best) {
				best = facts
			}
		}
	}
	return best, true
}

// some reports whether test holds of some match of the atoms that extends the binding.
func (db *database) some(ctx context.Context, atoms []logic.Atom, binding []logic.Term, test func([]logic.Term) bool) bool {
	next := -1
	var facts []logic.Atom
	for i, atom := range atoms {
		if found, ready := db.candidates(atom, binding); ready && (next < 0 || len(found) < len(facts)) {
			next, facts = i, found
		}
	}
	if next < 0 {
		return len(atoms) == 0 && test(binding)
	}
	rest, extended := slices.Concat(atoms[:next], atoms[next+1:]), slices.Clone(binding)
	return slices.ContainsFunc(facts, func(fact logic.Atom) bool {
		copy(extended, binding)
		for i, term := range atoms[next].Args {
			if term.Under(extended) == unbound {
				extended[term] = fact.Args[i]
			} else if term.Under(extended) != fact.Args[i] {
				return false
			}
		}
		return ctx.Err() == nil && db.some(ctx, rest, extended, test)
	})
}

func always([]logic.Term) bool { return true }

func noBinding(vars int) []logic.Term { return slices.Repeat([]logic.Term{unbound}, vars) }

// linked splits atoms into the parts that share no variable for which links holds.
func linked(atoms []logic.Atom, links func(logic.Term) bool) [][]logic.Atom {
	var parts [][]logic.Atom
	for _, atom := range atoms {
		joined := []logic.Atom{atom}
		parts = slices.DeleteFunc(parts, func(part []logic.Atom) bool {
			shares := slices.ContainsFunc(atom.Args, func(v logic.Term) bool { return !v.IsConstant() && links(v) && mentions(part, v) })
			if shares {
				joined = append(joined, part...)
			}
			return shares
		})
		parts = append(parts, joined)
	}
	return parts
}

func mentions(atoms []logic.Atom, v logic.Term) bool {
	return slices.ContainsFunc(atoms, func(a logic.Atom) bool { return slices.Contains(a.Args, v) })
}

// matches reports whether the atoms have a match that extends the binding.
func (db *database) matches(ctx context.Context, atoms []logic.Atom, binding []logic.Term) bool {
	if len(atoms) <= 1 {
		return db.some(ctx, atoms, binding, always)
	}
	parts := linked(atoms, func(v logic.Term) bool { return binding[v] == unbound })
	return !slices.ContainsFunc(parts, func(part []logic.Atom) bool { return !db.some(ctx, part, binding, always) })
}
