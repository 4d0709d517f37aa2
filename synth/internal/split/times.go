package split

import (
	"slices"
	"strings"

	"github.com/allrows/allrows/catalog"
	"github.com/allrows/allrows/synth/internal/sqlparse"
)

// A time column compares as an instant by its collation. SQLite drops that from what a function or a scalar subquery
// makes of the column, so it is put back wherever such a value is compared.

var (
	// These give one of their arguments, and those the first.
	choosers      = strings.Fields("min max coalesce ifnull")
	firstChoosers = strings.Fields("nullif first_value last_value nth_value lag lead")
)

func (e *expr) isTimeColumn() bool {
	if e.column == nil || e.column.declared() == nil {
		return false
	}
	t := e.column.declared().Type
	return t == catalog.Time || t == catalog.Date
}

// isTime reports whether e's value may come unchanged from a time column.
func (e *expr) isTime() bool {
	switch {
	case e.column != nil:
		return e.isTimeColumn() || e.column.item.sub != nil && e.column.item.sub.showsTime(e.column.index)
	case e.sub != nil:
		return e.sub.showsTime(0)
	case e.kind == sqlparse.Scalar, e.op == "instant", e.kind == sqlparse.Call && slices.Contains(firstChoosers, e.op) && e.kids != nil:
		return e.kids[0].isTime()
	case e.kind == sqlparse.Call:
		return (slices.Contains(choosers, e.op) || e.op == "iif" || e.op == "if") && slices.ContainsFunc(e.kids, (*expr).isTime)
	case e.kind == sqlparse.Case:
		for i, kid := range e.kids {
			if before := strings.ToUpper(e.parts[i]); (strings.Contains(before, "THEN") || strings.Contains(before, "ELSE")) && kid.isTime() {
				return true
			}
		}
	}
	return false
}

func (q *query) showsTime(index int) bool {
	if q.times == nil {
		q.times = make([]bool, len(q.blocks[0].results))
		for i := range q.times {
			q.times[i] = slices.ContainsFunc(q.blocks, func(b *block) bool { return b.results[i].expr.isTime() })
		}
	}
	return q.times[index]
}

// comparedAsTime gives e the collation of times, if it stands for one that has lost it.
func comparedAsTime(e, meaning *expr) *expr {
	if !meaning.isTime() || meaning.isTimeColumn() || e.sub != nil || e.has(func(below *expr) bool { return below.kind == sqlparse.Collate && below.op != "instant" }) {
		return e
	}
	return withInstants(e)
}

func withInstants(e *expr) *expr {
	return &expr{kind: sqlparse.Collate, op: "instant", at: e.at, text: e.text, parts: []string{"", " COLLATE instant"}, kids: []*expr{enclose(e)}, size: e.size}
}

// compareTimes readies a comparison in which a time takes part.
func compareTimes(e *expr) {
	index := slices.IndexFunc(e.kids, (*expr).isTime)
	if index < 0 || !slices.Contains(comparisons, e.op) {
		return
	}
	for _, kid := range e.kids {
		checkTime(kid, e.kids[index])
	}
	// An equality with a column is left to supply an input. Times that come from columns have one spelling.
	declared := func(kid *expr) bool { return kid.column != nil && kid.column.declared() != nil }
	explicit := func(kid *expr) bool { return kid.kind == sqlparse.Collate }
	if e.kids[0].isTimeColumn() || slices.ContainsFunc(e.kids, explicit) || e.kids[0].kind == sqlparse.Row ||
		(e.op == "=" || e.op == "IN") && slices.ContainsFunc(e.kids, declared) || e.kids[0].literal != nil && e.kids[index].isTimeColumn() {
		return
	}
	e.kids[0] = withInstants(e.kids[0])
}

// checkTime refuses to compare a time with what is none, which would match nothing, or all, in silence.
func checkTime(e, time *expr) {
	const remedy = "write it as '2026-01-31' or '2026-01-31T09:30:00Z'"
	if e.literal != nil && !e.literal.IsNull() {
		// Only a column turns a number such as 2026 into text.
		if _, err := catalog.Time.Parse(e.literal.Text()); err != nil || e.literal.Kind() != catalog.KindText && !time.isTimeColumn() {
			sqlparse.Fail(e.at, "%s is compared with %.40v, which is not a time; %s", time.text, *e.literal, remedy)
		}
	}
	if e.isCount() {
		sqlparse.Fail(e.at, "%s is compared with a number of seconds or days, which is not a time; use datetime(), or the same function on both sides", time.text)
	}
}

// isCount reports whether e is a time as a number, or a sum with one.
func (e *expr) isCount() bool {
	switch {
	case e.is("+") || e.is("-"):
		return e.kids[0].isCount() || e.kids[1].isCount()
	case e.kind != sqlparse.Call:
		return false
	case e.op == "strftime" && e.kids != nil && e.kids[0].literal != nil:
		return e.kids[0].literal.Text() == "%s" || e.kids[0].literal.Text() == "%J"
	}
	return e.op == "unixepoch" || e.op == "julianday"
}
