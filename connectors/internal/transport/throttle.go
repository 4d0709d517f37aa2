package transport

import (
	"context"
	"math"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/allrows/allrows/catalog"
)

// Limiter paces the requests of one bucket. Several machines could share one.
type Limiter interface {
	// Wait returns when a request may be sent.
	Wait(ctx context.Context) error
	// Pause holds every request back until then.
	Pause(until time.Time)
	// Paused returns the end of the longest pause.
	Paused() time.Time
}

type localLimiter struct {
	tokens *rate.Limiter
	turn   chan struct{}

	mu    sync.Mutex
	until time.Time
}

// Requests do not arrive as evenly as they are sent, and a server that counts arrivals would see a few too many.
const safetyMargin = 0.985

// NewLimiter returns a limiter for this process. The limit may be nil.
func NewLimiter(limit *catalog.RateLimit) Limiter {
	l := &localLimiter{turn: make(chan struct{}, 1)}
	if limit != nil {
		l.tokens = rate.NewLimiter(rate.Limit(safetyMargin*float64(limit.Requests)/limit.Per.Seconds()), limit.Burst)
	}
	return l
}

// Wait takes callers one at a time. Were they to hold tokens through a pause, they would all go at its end.
func (l *localLimiter) Wait(ctx context.Context) error {
	select {
	case l.turn <- struct{}{}:
		defer func() { <-l.turn }()
	case <-ctx.Done():
		return context.Cause(ctx)
	}
	for {
		if err := sleep(ctx, time.Until(l.Paused())); err != nil {
			return err
		}
		if l.tokens != nil {
			token := l.tokens.Reserve()
			if err := sleep(ctx, token.Delay()); err != nil {
				token.Cancel()
				return err
			}
		}
		if !time.Now().Before(l.Paused()) {
			return nil
		}
	}
}

func (l *localLimiter) Pause(until time.Time) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if until.After(l.until) {
		l.until = until
	}
}

func (l *localLimiter) Paused() time.Time {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.until
}

func sleep(ctx context.Context, d time.Duration) error {
	if d <= 0 {
		return context.Cause(ctx)
	}
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-timer.C:
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

// serverTime is the moment of a reply by the server's own clock, to which the times in it refer.
func serverTime(h http.Header) time.Time {
	now := time.Now()
	// Date drops the fraction of a second, so a clock that agrees with ours is better read from ours.
	if date, err := http.ParseTime(h.Get("Date")); err == nil && (now.Before(date) || now.Sub(date) > 2*time.Second) {
		return date
	}
	return now
}

func seconds(n float64) time.Duration {
	const century = 100 * 365 * 24 * 3600
	return time.Duration(min(max(n, 0), century) * float64(time.Second))
}

func number(text string) (float64, bool) {
	n, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	return n, err == nil && !math.IsNaN(n)
}

// retryAfter reads Retry-After, in seconds or as a date.
func retryAfter(h http.Header) (time.Duration, bool) {
	if n, ok := number(h.Get("Retry-After")); ok {
		return seconds(n), true
	}
	date, err := http.ParseTime(h.Get("Retry-After"))
	return max(date.Sub(serverTime(h)), 0), err == nil
}

// quota is what a reply says is left. Remaining is -1 where it says nothing.
type quota struct {
	remaining int
	reset     time.Duration
	hasReset  bool
}

// readQuota tells by its size whether a reset is in seconds from now, or in seconds or milliseconds since 1970.
func readQuota(h http.Header) quota {
	const epochSeconds, epochMillis = 1e9, 1e12
	q := quota{remaining: -1}
	for _, prefix := range []string{"X-Ratelimit-", "Ratelimit-", "X-Rate-Limit-"} {
		if left, ok := number(h.Get(prefix + "Remaining")); ok {
			q.remaining = int(min(max(left, 0), math.MaxInt32))
		}
		text := h.Get(prefix + "Reset")
		now := float64(serverTime(h).UnixMilli()) / 1000
		reset, ok := number(text)
		if date, err := time.Parse(time.RFC3339, text); err == nil {
			reset, ok = float64(date.UnixMilli()), true
		}
		switch {
		case !ok:
			continue
		case reset >= epochMillis:
			reset = reset/1000 - now
		case reset >= epochSeconds:
			reset -= now
		}
		q.reset, q.hasReset = seconds(reset), true
	}
	return q
}
