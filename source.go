package allrows

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime/debug"

	"github.com/allrows/allrows/catalog"
	"github.com/allrows/allrows/exec/source"
)

// SourceFunc makes a function a [source.Source], for Config.Sources.
type SourceFunc func(context.Context, source.Request) (source.Page, error)

// Fetch implements source.Source.
func (f SourceFunc) Fetch(ctx context.Context, request source.Request) (source.Page, error) {
	return f(ctx, request)
}

// fetchOwn calls a source that the user wrote. Each call is a request, to the budgets and in the report.
func (s *session) fetchOwn(ctx context.Context, own source.Source, request source.Request) (source.Page, error) {
	if ctx.Err() != nil {
		return source.Page{}, context.Cause(ctx)
	}
	if s.Offline {
		return source.Page{}, &IncompleteError{Reason: source.Budget, Cause: fmt.Sprintf("the run is offline, and %v comes from a source that is not cached", request)}
	}
	if err := s.spend(request.Method); err != nil {
		return source.Page{}, err
	}
	page, err := await(ctx, own, request)
	if err == nil {
		page.Rows, err = canonicalRows(page.Rows, request.Columns)
	}
	outcome := fmt.Sprintf("%d rows", len(page.Rows))
	if err != nil {
		outcome = "failed"
	}
	s.note(Event{Kind: Requested, Message: fmt.Sprintf("%v: %s", request, outcome)}, func() {})
	if err != nil && !errors.As(err, new(*IncompleteError)) {
		err = fmt.Errorf("%v: %w", request, err)
	}
	return page, err
}

// await returns when the context ends, even if the source pays it no heed. It turns a panic into an error,
// since the source runs on a goroutine of ours, where its author could not recover.
func await(ctx context.Context, own source.Source, request source.Request) (source.Page, error) {
	var page source.Page
	done := make(chan error, 1)
	go func() {
		err := errors.New("the source ended its goroutine")
		defer func() {
			if cause := recover(); cause != nil {
				err = fmt.Errorf("the source panicked: %v\n%s", cause, debug.Stack())
			}
			done <- err
		}()
		page, err = own.Fetch(ctx, request)
	}()
	select {
	case err := <-done:
		return page, err
	case <-ctx.Done():
		return source.Page{}, context.Cause(ctx)
	}
}

// canonicalRows returns a copy, as the source may have handed over its own data.
func canonicalRows(rows [][]Value, columns []*catalog.Column) ([][]Value, error) {
	canonical := make([][]Value, len(rows))
	for n, row := range rows {
		if len(row) != len(columns) {
			return nil, fmt.Errorf("the source gave a row of %d values; each needs one for each of the %d in Request.Columns", len(row), len(columns))
		}
		canonical[n] = make([]Value, len(row))
		for i, v := range row {
			var err error
			if canonical[n][i], err = asType(columns[i].Type, v); err != nil {
				return nil, fmt.Errorf("the source gave a bad value for the column %s: %w", columns[i].Name, err)
			}
		}
	}
	return canonical, nil
}

// asType spells a value in the one way that its column holds it. Joins and keys compare spellings.
func asType(t catalog.Type, v Value) (Value, error) {
	switch kind := v.Kind(); {
	case kind == catalog.KindFloat && math.IsNaN(v.Float()):
		return v, errors.New("NaN is no value in SQL; give NULL")
	case kind == catalog.KindNull, kind == catalog.KindInt && t == catalog.Int, kind == catalog.KindFloat && t == catalog.Float:
		return v, nil
	case kind != catalog.KindText && (t == catalog.Time || t == catalog.Date):
		return v, fmt.Errorf("%v is a number; give a %s as ISO 8601 text", v, t)
	}
	return t.Parse(v.Text())
}
