package transport

import (
	"cmp"
	"encoding/json"
	"net/url"
	"slices"
	"strings"
	"sync"

	"github.com/allrows/allrows/catalog/diag"
)

// Secrets holds the values that must not reach a message or a file. It is safe for concurrent use.
type Secrets struct {
	mu    sync.RWMutex
	forms []string // in the order in which they were added
}

// Add takes a secret, in every form in which a URL or a reply could hold it.
func (s *Secrets) Add(secret string) {
	if secret == "" {
		return
	}
	quoted, _ := json.Marshal(secret) //nolint:errchkjson // a string always can be
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, form := range []string{
		secret, url.QueryEscape(secret), url.PathEscape(secret), strings.ReplaceAll(url.QueryEscape(secret), "+", "%20"),
		string(quoted[1 : len(quoted)-1]), strings.ReplaceAll(secret, "/", `\/`),
	} {
		if !slices.Contains(s.forms, form) {
			s.forms = append(s.forms, form)
		}
	}
}

// Forms returns all the forms of all the secrets.
func (s *Secrets) Forms() []string {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return slices.Clone(s.forms)
}

// Redact makes text fit for a message.
func (s *Secrets) Redact(text string) string {
	forms := s.Forms()
	slices.SortFunc(forms, func(a, b string) int { return cmp.Compare(len(b), len(a)) })
	var pairs []string
	for _, form := range forms {
		pairs = append(pairs, form, "REDACTED")
	}
	return diag.Printable(strings.NewReplacer(pairs...).Replace(text))
}

// Excerpt is Redact for text of any length. It cuts last, so that no part of a secret is left.
func (s *Secrets) Excerpt(text string) string {
	const read, shown = 1 << 16, 200
	runes := []rune(strings.Join(strings.Fields(s.Redact(strings.Map(flatten, text[:min(len(text), read)]))), " "))
	if len(runes) > shown {
		return string(runes[:shown]) + "..."
	}
	return string(runes)
}

func flatten(r rune) rune {
	if r == '\n' || r == '\r' || r == '\t' {
		return ' '
	}
	return r
}
