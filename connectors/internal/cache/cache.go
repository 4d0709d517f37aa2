// Package cache keeps replies beyond a run.
//
// It stores replies, and not what was made of them. A later run reads them as it would the service's,
// so it finds for itself that an access is cut or unfinished.
package cache

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"net/http"
	"strings"
	"time"
)

// Store holds replies by key. Several machines could share one.
type Store interface {
	// Get returns nil if there is no such entry.
	Get(ctx context.Context, key string) (*Entry, error)
	// Put keeps the later of two entries with one key.
	Put(ctx context.Context, key string, entry *Entry) error
	// Salt is mixed into every hash, so that two stores do not show that they had the same secret.
	Salt() string
}

// Entry is one reply.
type Entry struct {
	Method   string    // as catalog.relation.method
	StoredAt time.Time // when it was last known to be current
	Status   int
	Header   http.Header
	URL      string
	Body     string
}

// Hash digests some texts, none of which can pass for part of another.
func Hash(parts ...string) string {
	h := sha256.New()
	for _, part := range parts {
		h.Write(binary.AppendUvarint(nil, uint64(len(part))))
		h.Write([]byte(part))
	}
	return hex.EncodeToString(h.Sum(nil))
}

// Mask puts a marker in the place of each secret that a reply repeats, as a next link may.
// No URL, header or JSON text holds the NUL bytes around a marker.
type Mask struct{ hide, show *strings.Replacer }

// NewMask returns the mask for some secrets.
func NewMask(salt string, secrets []string) Mask {
	const markerLength = 8
	var hide, show []string
	for _, secret := range secrets {
		marker := "\x00" + Hash(salt, secret)[:markerLength] + "\x00"
		hide, show = append(hide, secret, marker), append(show, marker, secret)
	}
	return Mask{strings.NewReplacer(hide...), strings.NewReplacer(show...)}
}

// Hide returns the entry as it may be stored.
func (m Mask) Hide(e Entry) *Entry { return e.replace(m.hide.Replace) }

// Show undoes Hide. It returns nil if the entry held a secret that is not known now, such as an expired token.
func (m Mask) Show(e Entry) *Entry {
	whole := true
	shown := e.replace(func(text string) string {
		text = m.show.Replace(text)
		whole = whole && !strings.Contains(text, "\x00")
		return text
	})
	if !whole {
		return nil
	}
	return shown
}

// Holds reports whether any text of the entry passes a test.
func (e Entry) Holds(test func(string) bool) (found bool) {
	e.replace(func(text string) string {
		// A marker is hexadecimal, and may spell a short secret by chance.
		for i, piece := range strings.Split(text, "\x00") {
			found = found || i%2 == 0 && test(piece)
		}
		return text
	})
	return found
}

func (e Entry) replace(change func(string) string) *Entry {
	e.URL, e.Body, e.Header = change(e.URL), change(e.Body), e.Header.Clone()
	for _, values := range e.Header {
		for i := range values {
			values[i] = change(values[i])
		}
	}
	return &e
}
