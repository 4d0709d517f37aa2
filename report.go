package allrows

import (
	"time"

	"github.com/allrows/allrows/synth/plan"
)

// Report says how a query went.
type Report struct {
	// Guarantee is that of the plan that ran last. It is empty if the query could not be planned.
	Guarantee plan.Guarantee
	Rows      int
	Requests  int
	// ByMethod counts the requests of each catalog.relation.method, retries too.
	ByMethod map[string]int
	Checks   []Check
	// Missing says, of a partial answer, what it lacks.
	Missing []string
	// Monotone says that every row of a partial answer is a row of the whole one.
	Monotone bool
	Warnings []string
	// Reused counts the replies that came from the cache, and Oldest is when the oldest was last known to be current.
	Reused  int
	Oldest  time.Time
	Elapsed time.Duration
}

// Check is one access to a bounded method.
type Check struct {
	Method      string // as catalog.relation.method
	Binding     string
	Rows, Bound int
	// Cut says that it did not come back under its bound. Its rows may have been had in another way, or not needed.
	Cut bool
}

// EventKind says what an [Event] tells of.
type EventKind int

// The kinds of event.
const (
	Fetched   EventKind = iota // a page has been read
	Requested                  // Message is the request and its outcome, without secrets
	Waiting                    // a service makes its requests wait, until Until
	Warned                     // Message is a warning
)

// Event is one moment of a running query.
type Event struct {
	Kind    EventKind
	Message string
	Until   time.Time
	// Rows and Requests count what has been fetched and sent so far.
	Rows, Requests int
	// Quota is how many requests a service last said are left, or -1.
	Quota int
}
