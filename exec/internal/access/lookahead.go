package access

import (
	"context"
	"sync"

	"github.com/allrows/allrows/exec/source"
)

// lookahead holds the requests under way for one access. A page that is fetched before its turn is used only if
// the page before it then names it as the next, so a wrong guess costs a request and nothing else.
type lookahead struct {
	source  source.Source
	pending map[string]*future
	running sync.WaitGroup
}

type future struct {
	done   chan struct{}
	cancel context.CancelFunc
	page   source.Page
	err    error
}

// begin makes a request that outlives ctx, so that the next reader can have its reply.
func (l *lookahead) begin(ctx context.Context, request source.Request) {
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	f := &future{done: make(chan struct{}), cancel: cancel}
	l.pending[request.Page] = f
	l.running.Go(func() {
		defer close(f.done)
		defer cancel()
		f.page, f.err = l.source.Fetch(ctx, request)
	})
}

func (l *lookahead) start(ctx context.Context, request source.Request, pages []string) {
	for _, request.Page = range pages {
		if ctx.Err() == nil && l.pending[request.Page] == nil && len(l.pending) < Concurrency(request.Method) {
			l.begin(ctx, request)
		}
	}
}

func (l *lookahead) fetch(ctx context.Context, request source.Request) (source.Page, error) {
	if err := context.Cause(ctx); err != nil {
		return source.Page{}, err
	}
	if l.pending[request.Page] == nil {
		l.discard()
		l.begin(ctx, request)
	}
	select {
	case <-l.pending[request.Page].done:
		f := l.pending[request.Page]
		delete(l.pending, request.Page)
		return f.page, f.err
	case <-ctx.Done():
		return source.Page{}, context.Cause(ctx)
	}
}

func (l *lookahead) discard() {
	for _, f := range l.pending {
		f.cancel()
	}
	clear(l.pending)
}

func (l *lookahead) close() {
	l.discard()
	l.running.Wait()
}

// parking holds the requests of readers that were stopped. One step that is cut stops all the others,
// and the plan that comes next often wants the same accesses.
type parking struct {
	mu     sync.Mutex
	parked map[parkingKey]*lookahead
}

// An entry is no key, since that of a batch is made anew each time.
type parkingKey struct {
	store  *store
	access string
}

func (p *parking) take(e *entry) *lookahead {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.parked) == 0 {
		return nil
	}
	key := parkingKey{e.store, e.key()}
	l := p.parked[key]
	delete(p.parked, key)
	return l
}

// resume returns the requests that the entry's last reader left, if any.
func (f *Fetcher) resume(e *entry) *lookahead {
	if l := f.parking.take(e); l != nil {
		return l
	}
	return &lookahead{source: f.Source, pending: map[string]*future{}}
}

// leave ends a reader's requests, unless the access still wants them.
func (f *Fetcher) leave(e *entry, l *lookahead) {
	if e.ended || len(l.pending) == 0 {
		l.close()
		return
	}
	f.parking.mu.Lock()
	defer f.parking.mu.Unlock()
	if f.parking.parked == nil {
		f.parking.parked = map[parkingKey]*lookahead{}
	}
	f.parking.parked[parkingKey{e.store, e.key()}] = l
}

// Stop ends the requests that no reader came back for, once they are done or patience is spent. No access may be under way.
func (f *Fetcher) Stop(patience <-chan struct{}) {
	for _, l := range f.parking.parked {
		for _, request := range l.pending {
			select {
			case <-request.done:
			case <-patience:
			}
		}
	}
	for _, l := range f.parking.parked {
		l.discard()
	}
	for _, l := range f.parking.parked {
		l.close()
	}
	clear(f.parking.parked)
}
