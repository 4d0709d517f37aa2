package transport

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/http"
	"time"
)

const (
	mostFailures  = 5  // retries after a 5xx, a timeout or a cut connection
	mostThrottles = 12 // retries after being told to wait
	// An hourly quota is worth waiting for. A daily one is better resumed later, from a cache.
	longestWait = 65 * time.Minute

	firstBackoff   = 200 * time.Millisecond
	longestBackoff = 10 * time.Second
)

// jittered returns a wait that doubles with each try, and is spread so that workers do not come back together.
func jittered(try int) time.Duration {
	wait := min(firstBackoff<<min(try, 16), longestBackoff)
	return wait/2 + rand.N(wait/2)
}

// throttled reports whether the last reply says "not now". A 403 does only with a header that says until when.
func (c *call) throttled() bool {
	_, told := retryAfter(c.reply.Header)
	switch q := readQuota(c.reply.Header); c.reply.Status {
	case http.StatusTooManyRequests:
		return true
	case http.StatusForbidden:
		return told || q.remaining == 0 && q.hasReset
	case http.StatusOK:
		return told && c.request.Refused != nil && c.request.Refused(c.reply)
	}
	return told && c.reply.Status >= http.StatusInternalServerError
}

// heed pauses the service's other workers as soon as a reply is in, and before its slot is freed.
func (c *call) heed() {
	wait, told := retryAfter(c.reply.Header)
	q, throttled := readQuota(c.reply.Header), c.throttled()
	switch spent := q.remaining == 0 || q.remaining < 0 && throttled; {
	case throttled && told:
		c.pauseAll(max(wait, jittered(c.throttles)/4))
	case spent && q.hasReset && throttled:
		c.limiter.Pause(time.Now().Add(max(q.reset, jittered(c.throttles))))
	case spent && q.hasReset:
		c.limiter.Pause(time.Now().Add(q.reset))
	case throttled:
		c.pauseAll(jittered(c.throttles + 1))
	}
}

func (c *call) pauseAll(wait time.Duration) {
	for _, limiter := range c.limiters {
		limiter.Pause(time.Now().Add(wait))
	}
}

func (c *call) awaitTurn(ctx context.Context) error {
	until := c.limiter.Paused()
	if wait := time.Until(until); wait > longestWait {
		return final{fmt.Errorf("the service's quota is spent for another %v, which is too long to wait; with --cache, a later run resumes from here",
			wait.Round(time.Minute))}
	} else if wait > 0 && c.request.Hooks.Waiting != nil && c.announce(until) {
		c.request.Hooks.Waiting(fmt.Sprintf("%s is throttling; its requests wait %v", c.name, wait.Round(100*time.Millisecond)), until)
	}
	if err := c.limiter.Wait(ctx); err != nil {
		return err
	}
	if c.request.Hooks.Before == nil {
		return nil
	}
	if err := c.request.Hooks.Before(c.request.Method); err != nil {
		return stopped{err}
	}
	return nil
}

// announce reports whether a pause is news. Workers that were turned away together each prolong it a little.
func (c *Client) announce(until time.Time) bool {
	last := c.announced.Load()
	return until.UnixMilli() > last+time.Second.Milliseconds()/2 && c.announced.CompareAndSwap(last, until.UnixMilli())
}

func (c *call) checkRetry(ctx context.Context, response *http.Response, err error) (bool, error) {
	switch {
	case ctx.Err() != nil || err != nil && !transient(err):
		return false, nil
	case err == nil && c.throttled():
		c.throttles, c.wait = c.throttles+1, 0 // the limiter does the waiting
	case err != nil || response.StatusCode == http.StatusRequestTimeout ||
		response.StatusCode >= http.StatusInternalServerError && response.StatusCode != http.StatusNotImplemented:
		c.failures, c.wait = c.failures+1, jittered(c.failures)
	default:
		return false, nil
	}
	c.gaveUp = c.failures > mostFailures || c.throttles > mostThrottles
	return !c.gaveUp, nil
}

func (c *call) backoff(_, _ time.Duration, _ int, _ *http.Response) time.Duration { return c.wait }

func transient(err error) bool {
	var (
		unknownHost *net.DNSError
		untrusted   *tls.CertificateVerificationError
		notTLS      tls.RecordHeaderError
	)
	return !errors.As(err, &final{}) && !errors.As(err, &stopped{}) && !errors.As(err, &untrusted) && !errors.As(err, &notTLS) &&
		(!errors.As(err, &unknownHost) || !unknownHost.IsNotFound)
}

func (c *call) tries() string {
	if !c.gaveUp {
		return ""
	}
	return fmt.Sprintf(" (tried %d times)", c.failures+c.throttles)
}
