package chase

import (
	"slices"

	"github.com/allrows/allrows/synth/internal/logic"
)

// Fold makes a chase end, by reusing a null wherever one with the same recent history exists. The result still
// satisfies the rules, but may satisfy queries that do not follow from them: fewer, the higher the level.
type Fold struct {
	// Level is how many generations of history tell nulls apart. Depth counts too, modulo Level+1,
	// so that a chain closes into a cycle and not into a loop on one value.
	Level int
	// Dense makes each new null a real value. Otherwise it stands for NULL where its column allows that.
	Dense bool
}

// Unlimited is the depth at which to saturate a folded instance.
const Unlimited = maxFoldedLevel

const maxFoldedLevel = 64

type pedigree struct {
	history []uint64 // a hash of its last 0, 1, 2... generations
	unique  int      // how many of its nearest ancestors, itself included, could not be reused
}

func mix(hash, value uint64) uint64 {
	hash = (hash ^ value) * 0x9E3779B97F4A7C15
	return hash ^ hash>>29
}

func (f *Fold) rootPedigree(t logic.Term) pedigree {
	if f == nil {
		return pedigree{}
	}
	return pedigree{history: slices.Repeat([]uint64{mix(1, uint64(t))}, f.Level+1)}
}

// reuseNulls binds the existential variables of a trigger.
func (in *Instance) reuseNulls(t trigger, head logic.Head, binding []logic.Term) {
	in.copyDetermined(head, binding)
	depth, unique := in.depthOf(t), 0
	for _, v := range t.rule.Frontier {
		unique = max(unique, in.info(binding[v]).unique)
	}
	create := func(v logic.Term, unique int) {
		binding[v] = in.newNull(depth)
		in.nulls[binding[v]].pedigree = pedigree{history: in.history(t, v), unique: unique}
		if in.Fold.Dense {
			in.add(logic.Unary(logic.NotNull, binding[v]), none, none)
		}
	}
	var reused []logic.Term
	for v := logic.Term(t.rule.Universal); int(v) < t.rule.Vars; v++ {
		if binding[v] != unbound {
			continue
		}
		name := mix(in.history(t, v)[in.Fold.Level], uint64(depth%(in.Fold.Level+1)))
		if old, exists := in.named[name]; exists {
			binding[v], reused = in.Find(old), append(reused, v)
		} else {
			create(v, 0)
			in.named[name] = binding[v]
		}
	}
	// A reused null in a key would merge two rows, and their other values with them. It gets a null of its own,
	// unless that has happened so many times in a row that the chain may never end.
	for unique < in.Fold.Level+2 {
		i := slices.IndexFunc(reused, func(v logic.Term) bool { return in.wouldMerge(head, binding, v) })
		if i < 0 {
			return
		}
		create(reused[i], unique+1)
		reused = slices.Delete(reused, i, i+1)
	}
}

func (in *Instance) history(t trigger, v logic.Term) []uint64 {
	history := make([]uint64, in.Fold.Level+1)
	for level := range history {
		history[level] = mix(mix(2, uint64(t.number)), uint64(v))
		for _, parent := range t.rule.Frontier {
			if level > 0 {
				history[level] = mix(history[level], in.info(t.binding[parent]).history[level-1])
			}
		}
	}
	return history
}

// agreeing returns a fact that agrees with the atom on the left side of a dependency.
func (in *Instance) agreeing(atom logic.Atom, d logic.Dependency, binding []logic.Term) []logic.Term {
	candidates := in.byRel[atom.Rel]
	for _, p := range d.From {
		t := atom.Args[p].Under(binding)
		if t == unbound {
			return nil
		}
		if facts := in.info(t).facts; len(facts) < len(candidates) {
			candidates = facts
		}
	}
	in.Meter.Spend(len(candidates))
	for _, id := range candidates {
		f := &in.facts[id]
		differs := func(p int) bool { return f.Args[p] != atom.Args[p].Under(binding) }
		if f.Rel == atom.Rel && !f.retired && !slices.ContainsFunc(d.From, differs) {
			return f.Args
		}
	}
	return nil
}

// copyDetermined binds the variables whose values a dependency already fixes.
func (in *Instance) copyDetermined(head logic.Head, binding []logic.Term) {
	for changed := true; changed; {
		changed = false
		for _, atom := range head.Atoms {
			for _, d := range in.Program.Dependencies[atom.Rel] {
				other := in.agreeing(atom, d, binding)
				for _, p := range d.To {
					if other != nil && atom.Args[p].Under(binding) == unbound {
						binding[atom.Args[p]], changed = other[p], true
					}
				}
			}
		}
	}
}

// wouldMerge reports whether v is on the left of a dependency that the head would break.
func (in *Instance) wouldMerge(head logic.Head, binding []logic.Term, v logic.Term) bool {
	for _, atom := range head.Atoms {
		for _, d := range in.Program.Dependencies[atom.Rel] {
			if !slices.ContainsFunc(d.From, func(p int) bool { return atom.Args[p] == v }) {
				continue
			}
			other := in.agreeing(atom, d, binding)
			if other != nil && slices.ContainsFunc(d.To, func(p int) bool { return other[p] != atom.Args[p].Under(binding) }) {
				return true
			}
		}
	}
	return false
}
