package servers_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/allrows/allrows"
)

// table is an answer, with each row as one line.
type table []string

// row writes cells as a line of a table. Nil is NULL, and a bool is 1 or 0.
func row(cells ...any) string {
	texts := make([]string, len(cells))
	for i, cell := range cells {
		switch cell {
		case nil:
			texts[i] = "NULL"
		case true:
			texts[i] = "1"
		case false:
			texts[i] = "0"
		default:
			texts[i] = fmt.Sprint(cell)
		}
	}
	return strings.Join(texts, " | ")
}

func (t *table) add(cells ...any) { *t = append(*t, row(cells...)) }

// orNull makes NULL of a field that the seed leaves unset.
func orNull[T comparable](v T) any {
	if v == *new(T) {
		return nil
	}
	return v
}

// client queries catalogs through the library, with an environment of its own.
type client struct {
	t       *testing.T
	db      *allrows.DB
	options allrows.Options
}

func open(t *testing.T, env map[string]string, catalogs ...string) *client {
	t.Helper()
	db, err := allrows.Config{Catalogs: catalogs, Getenv: func(name string) string { return env[name] }}.Open()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := db.Close(); err != nil {
			t.Error(err)
		}
	})
	return &client{t: t, db: db}
}

func (c *client) query(sql string) (got table, report allrows.Report, err error) {
	options := c.options
	options.Report = &report
	rows, err := c.db.Query(c.t.Context(), sql, options)
	if err != nil {
		return nil, report, err
	}
	for values, err := range rows.All() {
		if err != nil {
			return nil, report, errors.Join(err, rows.Close())
		}
		cells := make([]any, len(values))
		for i, v := range values {
			if !v.IsNull() {
				cells[i] = v.Text()
			}
		}
		got.add(cells...)
	}
	return got, report, rows.Close()
}

// expect checks that a query gives these rows, as often as they are listed, in any order.
func (c *client) expect(sql string, want table) allrows.Report {
	c.t.Helper()
	got, report, err := c.query(sql)
	if err != nil {
		c.t.Errorf("%s\n%v", sql, err)
	} else if missing, extra := without(want, got), without(got, want); len(missing)+len(extra) > 0 {
		c.t.Errorf("%s\ngave %d rows for %d, by %v\nmissing: %q\nextra: %q",
			sql, len(got), len(want), report.ByMethod, missing[:min(len(missing), 5)], extra[:min(len(extra), 5)])
	}
	return report
}

func without(rows, others table) table {
	rows = slices.Clone(rows)
	for _, other := range others {
		if at := slices.Index(rows, other); at >= 0 {
			rows = slices.Delete(rows, at, at+1)
		}
	}
	return rows
}

// expectError checks that a query gives no answer, and that its error names the cause.
func (c *client) expectError(sql, cause string) {
	c.t.Helper()
	if got, _, err := c.query(sql); err == nil {
		c.t.Errorf("%s\ngave %d rows, and should have failed with %q", sql, len(got), cause)
	} else if !strings.Contains(err.Error(), cause) {
		c.t.Errorf("%s\nshould have failed with %q, not with: %v", sql, cause, err)
	}
}

// expectRequests checks how often a method was called, which shows that a query paged or batched.
func (c *client) expectRequests(report allrows.Report, method string, want int) {
	c.t.Helper()
	if report.ByMethod[method] != want {
		c.t.Errorf("%s should have had %d requests: %v", method, want, report.ByMethod)
	}
}
