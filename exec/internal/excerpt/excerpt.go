// Package excerpt shortens values for messages.
package excerpt

import (
	"strings"

	"github.com/allrows/allrows/catalog"
	"github.com/allrows/allrows/catalog/diag"
)

// Of returns a value as SQL, fit for a terminal, in at most about so many bytes. It drops all of a word that it cuts,
// since the start of a secret would not be known for one and redacted.
func Of(v catalog.Value, most int) string {
	text := v.String()
	if len(text) > most {
		text = text[:strings.LastIndexAny(text[:most], ` '"?&,;`)+1] + "..."
	}
	return diag.Printable(text)
}
