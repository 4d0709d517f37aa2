package connectors

import (
	"context"
	"fmt"
	"net/http"

	"github.com/allrows/allrows/catalog"
	"github.com/allrows/allrows/connectors/internal/paging"
	"github.com/allrows/allrows/connectors/internal/reply"
	"github.com/allrows/allrows/exec/source"
)

// secretCheck is one run's request to the path in `auth.check`. Some services answer a wrong secret as they would
// a stranger, with the public rows, and no other reply would show it.
type secretCheck struct {
	turn chan struct{}
	done bool
	err  error
}

// checkSecret makes the request unless it has been made. It is counted as one of the method that needs it.
func (f *fetcher) checkSecret(ctx context.Context, m *catalog.Method) error {
	auth := m.Relation.Catalog.Service.Auth
	if auth == nil || auth.Check == nil || !f.client.Signs() {
		return nil
	}
	select {
	case f.check.turn <- struct{}{}:
		defer func() { <-f.check.turn }()
	case <-ctx.Done():
		return context.Cause(ctx)
	}
	if !f.check.done {
		columnless := &catalog.Relation{Catalog: m.Relation.Catalog, Name: m.Relation.Name}
		f.check.err = f.sendCheck(ctx, &catalog.Method{Relation: columnless, Name: m.Name, Endpoint: auth.Check})
		f.check.done = ctx.Err() == nil
	}
	return f.check.err
}

func (f *fetcher) sendCheck(ctx context.Context, check *catalog.Method) error {
	sent, err := f.request(source.Request{Method: check}, paging.Place{})
	if err != nil {
		return err
	}
	got, err := f.client.Do(ctx, sent)
	if err != nil {
		return fmt.Errorf("checking the secret at %v: %w", check.Endpoint.Path, err)
	}
	if document, err := reply.Parse(got.Header, got.Body); got.Status == http.StatusOK && err == nil && !document.Refused(check) {
		return nil
	}
	return fmt.Errorf("the secret is not accepted, so rows could be missing: at %v %s", check.Endpoint.Path, f.client.Describe(got))
}
