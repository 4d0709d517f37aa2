package access

import (
	"fmt"
	"slices"

	"github.com/allrows/allrows/catalog"
	"github.com/allrows/allrows/exec/internal/table"
	"github.com/allrows/allrows/exec/source"
)

// supply is all the rows of a cut access, had in another way. Their other columns are NULL.
type supply struct {
	columns []*catalog.Column
	span    table.Span
}

// Supply files the whole output of an access that was cut, where Get finds it. No access may be under way.
func (f *Fetcher) Supply(cut source.Request, each func(visit func(table.Row) error) error) error {
	e := f.entry(Access{Request: cut})
	s, key, first := e.store, *e.store.key(cut.Columns), e.store.rows.Len()
	given := table.Keyed{Table: s.rows, Key: key}
	if err := each(func(values table.Row) error {
		row := make(table.Row, len(s.columns)+1)
		for i, at := range key.Columns {
			row[at] = values[i]
		}
		span, err := s.rows.Append([]table.Row{row})
		if err == nil {
			given.Add(key.Hash(row), span.First)
		}
		return err
	}); err != nil {
		return err
	}
	// The rows that came before the cut are a sample on which to test the other way.
	if err := eachRow(s, []*entry{e}, func(_ int, row table.Row) error {
		if r := cut.Method.Range; !cut.High.IsNull() && r.Column.Compare(row[s.index(r.Column)], cut.High) > 0 {
			return nil // a fraction of a second past the end
		}
		if found, err := given.Has(key, row); found || err != nil {
			return err
		}
		return e.contradiction(fmt.Sprintf("%v was cut, and the way round it lacks a row that it gave", cut), s.show(row),
			"Try again if the data changed during the run. Otherwise a reference or a rule of the catalog is false.")
	}); err != nil {
		return err
	}
	e.supplied = append(e.supplied, supply{cut.Columns, table.Span{First: first, End: s.rows.Len()}})
	f.reliance.kept = slices.Clone(f.reliance.current)
	return nil
}
