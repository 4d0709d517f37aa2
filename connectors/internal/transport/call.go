package transport

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"sync"
	"time"
)

const mostRedirects = 5

var buffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

// call is one request through all its tries.
type call struct {
	*Client
	request Request
	limiter Limiter
	reply   *Reply

	failures, throttles int
	wait                time.Duration
	gaveUp              bool
}

// final marks an error that trying again would not change, and stopped one that came from a hook.
type (
	final   struct{ error }
	stopped struct{ error }
)

func (c *call) checkRedirect(next *http.Request, before []*http.Request) error {
	if err := c.CheckOrigin(next.URL); err != nil {
		return final{err}
	}
	if len(before) > mostRedirects {
		return final{fmt.Errorf("the service redirected more than %d times", mostRedirects)}
	}
	if next.Method != before[0].Method {
		return final{errors.New("the service redirected a POST, in a way that drops its body")}
	}
	next.Header.Del("Referer")
	return nil
}

// RoundTrip makes one try. It reads the whole body, so that a cut connection is a failure like any other.
func (c *call) RoundTrip(r *http.Request) (*http.Response, error) {
	select {
	case c.slots <- struct{}{}:
		defer func() { <-c.slots }()
	case <-r.Context().Done():
		return nil, context.Cause(r.Context())
	}
	if err := c.awaitTurn(r.Context()); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeoutCause(r.Context(), c.service.Timeout, fmt.Errorf("no whole reply within %v", c.service.Timeout))
	defer cancel()
	signed, began := r.Clone(ctx), time.Now()
	signed.URL.User = nil
	if c.signer != nil {
		if err := c.signer.sign(signed); err != nil {
			return nil, err
		}
	}
	response, err := c.pool.RoundTrip(signed)
	if err == nil {
		c.reply = &Reply{Status: response.StatusCode, Header: response.Header, URL: r.URL}
		c.reply.Body, err = readBody(response)
		response.Body, response.Request = http.NoBody, r
	}
	if err != nil && ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	if err != nil {
		c.report(signed, began, err.Error(), -1)
		return nil, err
	}
	c.report(signed, began, response.Status, readQuota(response.Header).remaining)
	c.heed()
	return response, nil
}

func (c *call) report(r *http.Request, began time.Time, outcome string, remaining int) {
	if c.request.Hooks.After != nil {
		c.request.Hooks.After(c.Secrets.Redact(fmt.Sprintf("%s %s: %s in %v", r.Method, r.URL, outcome, time.Since(began).Round(time.Millisecond))), remaining)
	}
}

func readBody(response *http.Response) (body string, err error) {
	defer func() { err = errors.Join(err, response.Body.Close()) }()
	tooLarge := final{fmt.Errorf("the reply is larger than %d MiB, the limit; ask for smaller pages", MaxReplyBytes>>20)}
	if response.ContentLength > MaxReplyBytes {
		return "", tooLarge
	}
	buffer := buffers.Get().(*bytes.Buffer) //nolint:forcetypeassert // the pool holds nothing else
	defer buffers.Put(buffer)
	buffer.Reset()
	if _, err := buffer.ReadFrom(io.LimitReader(response.Body, MaxReplyBytes+1)); err != nil {
		return "", fmt.Errorf("the reply broke off: %w", err)
	}
	if buffer.Len() > MaxReplyBytes {
		return "", tooLarge
	}
	return buffer.String(), nil
}
