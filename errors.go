package allrows

import (
	"strings"

	"github.com/allrows/allrows/catalog/diag"
	"github.com/allrows/allrows/exec/source"
	"github.com/allrows/allrows/synth/plan"
)

// InputError lists the faults in a catalog, a query or the environment, each with its position.
// It is a value, not a pointer.
type InputError = diag.List

// IncompleteError says that a bound or a budget was hit, or that the data contradicts the catalog or kept changing.
// Any error that is none of these three types is a failure of a service or of the machine.
type IncompleteError = source.IncompleteError

// NoPlanError says that a query has no plan, or no proof where one is required. No request was made.
type NoPlanError struct{ Plan *plan.Plan }

func (e *NoPlanError) Error() string {
	p := e.Plan
	lead := "cannot answer completely: "
	if p.Guarantee != plan.None {
		lead = "no proof that the answer would be complete: "
	}
	lines := append([]string{}, p.Obstacles...)
	if p.Undecided != "" {
		lines = append(lines, "There may yet be a proof, but "+p.Undecided+".")
	}
	for _, advice := range p.Advice {
		lines = append(lines, "For a "+string(advice.Guarantee)+" plan: "+strings.Join(advice.Changes, ", and ")+".")
	}
	for i, line := range lines {
		lines[i] = diag.Printable(line)
	}
	return lead + strings.Join(lines, "\n  ")
}
