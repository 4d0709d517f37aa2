package diag_test

import (
	"testing"

	"github.com/allrows/allrows/catalog/diag"
)

func TestErrorPointsAtItsPlace(t *testing.T) {
	const text = "SELECT\n\t'é\x1b', namz"
	fault := diag.Error{Position: diag.At("q.sql", text, len(text)-len("namz")), Message: "bad\u202e", Source: "\t'é\x1b', namz\r"}
	const want = "q.sql:2:8: bad\\u202e\n   'é\\x1b', namz\n            ^"
	if got := (diag.List{fault, fault}).Err().Error(); got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}

func TestUnknownNamesTheNearest(t *testing.T) {
	for name, want := range map[string]string{
		"BUOND": `unknown key "BUOND"; did you mean "bound"?`,
		"row":   `unknown key "row"; did you mean "rows"?`,
		"limit": `unknown key "limit"; expected one of: rows, bound`,
	} {
		if got := diag.Unknown("key", name, []string{"rows", "bound"}); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
