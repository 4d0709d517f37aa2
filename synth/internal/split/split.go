// Package split cuts a query into cores, which must be fetched whole, and a remainder, which SQLite evaluates
// over their tables.
package split

import (
	"slices"
	"time"

	"github.com/allrows/allrows/catalog"
	"github.com/allrows/allrows/synth/internal/core"
	"github.com/allrows/allrows/synth/internal/sqlparse"
)

// MaxParts limits the tables and SELECTs of one query.
const MaxParts = 400

// Options is what a query is read against.
type Options struct {
	Catalogs []*catalog.Catalog
	Params   map[string]catalog.Value
	Now      time.Time
	// SubqueriesDrive makes a subquery that is compound, or that computes a column, supply inputs to the query around it
	// and not take inputs from it.
	SubqueriesDrive bool
	// WinnersFirst has the rows that a LIMIT keeps picked before they are looked up.
	WinnersFirst bool
}

// Query is a query in parts.
type Query struct {
	Cores   []*core.Core // one that a computation reads comes before the computation's own
	SQL     string       // the remainder; column i of a core's table is named ci
	Columns []string
	// Direct is set where the answer is just these columns of the one core.
	Direct []int
	// Monotone says that rows found in part of the data are rows of the answer.
	Monotone bool
	// Stages holds the subqueries that part of the data can complete, and then the query itself.
	Stages []Stage
	// These say that Options.SubqueriesDrive could make a difference, and that Options.WinnersFirst has made one.
	CouldDrive, PicksWinners bool
}

// Stage is a query, and the number of its rows that complete it, or -1. Skipped counts those that OFFSET passes over.
type Stage struct {
	Cores          []*core.Core
	SQL            string
	Limit, Skipped int
}

// Split reads and splits a query. Its error is a *sqlparse.Error.
func Split(text string, options Options) (_ *Query, err error) {
	defer sqlparse.Catch(&err)
	syntax, err := sqlparse.Parse(text)
	if err != nil {
		return nil, err
	}
	r := &resolver{Options: options, text: text, sealed: map[*sqlparse.Select]*query{}}
	q := r.query(syntax, nil)
	gr := &grouper{subqueriesDrive: options.SubqueriesDrive}
	gr.query(q, true)
	describe(q, nothingKnown)

	out := &Query{SQL: q.sql(), Cores: q.cores, CouldDrive: gr.couldDrive, PicksWinners: r.picksWinners}
	for _, sub := range gr.limited {
		if sub == q || !sub.drives || len(sub.cores) == 0 {
			continue
		}
		if stage := sub.stage(sub.cores, sub.sql()); stage.Limit >= 0 {
			out.Stages = append(out.Stages, stage)
		}
	}
	for _, res := range q.blocks[0].results {
		out.Columns = append(out.Columns, res.name)
	}
	out.Direct = q.direct()
	for _, g := range gr.groups {
		g.finish()
	}
	out.Cores = inDependencyOrder(out.Cores)
	out.Monotone = q.monotone() && q.offset == nil && (q.limit == nil || q.order == nil)
	out.Stages = append(out.Stages, q.stage(out.Cores, out.SQL))
	return out, nil
}

func inDependencyOrder(cores []*core.Core) []*core.Core {
	var ordered []*core.Core
	var visit func(*core.Core)
	visit = func(c *core.Core) {
		if slices.Contains(ordered, c) {
			return
		}
		for _, q := range c.Wanted {
			for _, table := range q.Tables {
				if table.Computed != nil {
					for _, needed := range table.Computed.Cores {
						visit(needed)
					}
				}
			}
		}
		ordered = append(ordered, c)
	}
	for _, c := range cores {
		visit(c)
	}
	return ordered
}

// isCore reports whether the block's rows are just those of its one core.
func (b *block) isCore() bool {
	return b.plain() && len(b.groups) == 1 && len(b.groups[0].items) == len(b.items) && len(b.residue()) == 0
}

func (q *query) direct() []int {
	b := q.blocks[0]
	if len(q.blocks) > 1 || !b.isCore() || q.order != nil || q.limit != nil {
		return nil
	}
	var direct []int
	for _, r := range b.results {
		field, ok := fields(b.groups[0].field).of(r.expr)
		if !ok || b.distinct && field.Column.NoCase {
			return nil
		}
		direct = append(direct, b.groups[0].read(field.Exactly()))
	}
	return direct
}

// asOneCore returns a UNION of plain joins as one core, which can be answerable though one branch alone is not.
// In a subquery it takes no constants, which would gain an affinity from their column.
func (q *query) asOneCore(isSubquery bool) *core.Core {
	if len(q.blocks) == 1 || len(q.cores) != len(q.blocks) || slices.ContainsFunc(q.operators, func(op string) bool { return op != "UNION" }) {
		return nil
	}
	merged := &core.Core{Name: q.cores[0].Name}
	for i, b := range q.blocks {
		if !b.isCore() {
			return nil
		}
		var head []core.Output
		for j, r := range b.results {
			output, domain, ok := b.output(r.expr)
			if i == 0 {
				merged.Columns = append(merged.Columns, core.Column{Domain: domain, Name: r.name, Read: true})
			}
			if !ok || isSubquery && r.expr.column == nil || domain.NoCase || domain != merged.Columns[j].Domain {
				return nil
			}
			head = append(head, output)
		}
		for _, branch := range b.groups[0].allowed() {
			branch.Head = head
			merged.Allowed = append(merged.Allowed, branch)
		}
	}
	merged.Wanted = merged.Allowed
	return merged
}

func (b *block) output(e *expr) (core.Output, catalog.Domain, bool) {
	if field, ok := fields(b.groups[0].field).of(e); ok {
		return core.Output{Field: field}, field.Column.Domain, true
	}
	if e.literal == nil {
		return core.Output{}, catalog.Domain{}, false
	}
	t, ok := map[catalog.Kind]catalog.Type{catalog.KindInt: catalog.Int, catalog.KindText: catalog.Text}[e.literal.Kind()]
	return core.Output{Constant: *e.literal}, catalog.Domain{Type: t}, ok
}
