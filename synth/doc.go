// Package synth turns SQL into a verdict and a plan. It does no I/O.
//
//	SQL ─ sqlparse ─ split ─┬─ remainder, for SQLite
//	                        └─ cores ─ theory ─ decide ─┬─ prove ── assemble ─ steps
//	                                                    ├─ refute ─ counterexample
//	                                                    └─ linear ─ verdict by theorem
//
// The terms are those of Amarilli and Benedikt, "When Can We Answer Queries Using Result-Bounded Data
// Interfaces?" (PODS 2018), and labels such as prop:reduce are those of its LaTeX source. An access is a call of
// a method with a binding of its inputs. A value is accessible if a plan can come to know it.
//
// Take professors that can only be looked up by id, a directory that can be listed, a reference from the first
// to the second, and
//
//	SELECT DISTINCT name FROM professors WHERE salary = 10000 ORDER BY name
//
// Split makes the core Q(n) ← professors(i, n, 10000), and leaves "SELECT DISTINCT c0 FROM core1 ORDER BY 1".
//
// Theory freezes Q into the fact professors(i, n, 10000), and writes a rule for each constraint and each method.
// Prove chases that fact:
//
//	directory(i, a)                 by the reference, with a new null a
//	directory.list gives (i, a)     as it needs no input; so i is accessible
//	professors.by_id gives (i, n, 10000)
//
// A second chase starts from just what the methods gave, and finds Q(n) again. The first chase shows that
// those two accesses miss no row, and the second that they give no false one. Assemble orders them into
//
//	T1 ⇐ directory.list;  T2 ⇐ professors.by_id ⇐ T1;  return π name (σ salary=10000 T2)
//
// Had directory.list a bound, its axiom would give only some row (i', a'), and i would stay out of reach.
// Refute would then close the chase into two finite databases, and a second search, with bounds ignored,
// would find the same steps as a checked plan.
//
// Package check verifies every proof, plan and counterexample before it leaves this package.
package synth
