package access

import (
	"context"
	"sync"

	"github.com/allrows/allrows/exec/source"
)

// lookahead fetches pages before their turn. One is used only if the page before it then names it as the next,
// so a wrong guess costs a request and nothing else.
type lookahead struct {
	source  source.Source
	begin   func(source.Request) *future
	pending map[string]*future
	running sync.WaitGroup
}

type future struct {
	done   chan struct{}
	cancel context.CancelFunc
	page   source.Page
	err    error
}

func newLookahead(ctx context.Context, from source.Source) *lookahead {
	l := &lookahead{source: from}
	l.begin = func(request source.Request) *future {
		ctx, cancel := context.WithCancel(ctx)
		f := &future{done: make(chan struct{}), cancel: cancel}
		l.running.Go(func() {
			defer close(f.done)
			defer cancel()
			f.page, f.err = from.Fetch(ctx, request)
		})
		return f
	}
	return l
}

func (l *lookahead) start(request source.Request, pages []string) {
	for _, request.Page = range pages {
		if l.pending == nil {
			l.pending = map[string]*future{}
		}
		if l.pending[request.Page] == nil && len(l.pending) < Concurrency(request.Method) {
			l.pending[request.Page] = l.begin(request)
		}
	}
}

func (l *lookahead) fetch(ctx context.Context, request source.Request) (source.Page, error) {
	f := l.pending[request.Page]
	if f == nil {
		l.discard()
		return l.source.Fetch(ctx, request)
	}
	delete(l.pending, request.Page)
	<-f.done
	return f.page, f.err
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
