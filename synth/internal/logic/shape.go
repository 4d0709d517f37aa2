package logic

import "slices"

// Position is a place in a relation.
type Position struct {
	Rel   Rel
	Index int
}

func (a Atom) hasDistinctVariables() bool {
	for i, t := range a.Args {
		if t.IsConstant() || slices.Contains(a.Args[:i], t) {
			return false
		}
	}
	return true
}

// IsInclusion reports whether the rule is an inclusion dependency. Its width is the size of its frontier.
func (r *Rule) IsInclusion() bool {
	if len(r.Body) != 1 || len(r.Heads) != 1 || len(r.Heads[0].Atoms) != 1 || r.Heads[0].Equal != nil {
		return false
	}
	body, head := r.Body[0], r.Heads[0].Atoms[0]
	return body.Rel >= FirstFreeRel && head.Rel >= FirstFreeRel && body.hasDistinctVariables() && head.hasDistinctVariables()
}

// AsUnaryInclusion returns the positions of an inclusion dependency of width one.
func (r *Rule) AsUnaryInclusion() (from, to Position, ok bool) {
	if len(r.Frontier) != 1 || !r.IsInclusion() {
		return from, to, false
	}
	at := func(a Atom) Position { return Position{a.Rel, slices.Index(a.Args, r.Frontier[0])} }
	return at(r.Body[0]), at(r.Heads[0].Atoms[0]), true
}

// AsDependency returns a rule that is a functional dependency, with no condition on NULLs.
func (r *Rule) AsDependency() (rel Rel, d Dependency, ok bool) {
	if len(r.Body) != 2 || len(r.Heads) != 1 || len(r.Heads[0].Atoms) > 0 {
		return rel, d, false
	}
	a, b := r.Body[0], r.Body[1]
	if a.Rel != b.Rel || !a.hasDistinctVariables() || !b.hasDistinctVariables() {
		return rel, d, false
	}
	for i := range a.Args {
		switch {
		case a.Args[i] == b.Args[i]:
			d.From = append(d.From, i)
		case slices.Contains(b.Args, a.Args[i]):
			return rel, d, false
		case slices.Contains(r.Heads[0].Equal, [2]Term{a.Args[i], b.Args[i]}):
			d.To = append(d.To, i)
		}
	}
	return a.Rel, d, len(d.To) == len(r.Heads[0].Equal)
}

// IsFrontierGuarded reports whether one atom of the body holds the whole frontier.
func (r *Rule) IsFrontierGuarded() bool {
	return slices.ContainsFunc(r.Body, func(a Atom) bool {
		return !slices.ContainsFunc(r.Frontier, func(v Term) bool { return !slices.Contains(a.Args, v) })
	})
}

// Closure returns the positions that the given ones determine.
func Closure(given []int, dependencies []Dependency) []int {
	closed := slices.Clone(given)
	open := func(p int) bool { return !slices.Contains(closed, p) }
	for size := -1; size < len(closed); {
		size = len(closed)
		for _, d := range dependencies {
			for _, p := range d.To {
				if open(p) && !slices.ContainsFunc(d.From, open) {
					closed = append(closed, p)
				}
			}
		}
	}
	return closed
}
