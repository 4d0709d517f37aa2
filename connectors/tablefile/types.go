package tablefile

import (
	"encoding/json"
	"iter"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/allrows/allrows/catalog"
	"github.com/allrows/allrows/catalog/diag"
)

var (
	// No leading zero or plus, which mark an id or a telephone number, and no bare exponent, as 12e34 may be a hash.
	plainNumber = lazily(`^-?((0|[1-9]\d*)(\.\d+([eE][-+]?\d+)?|[eE][-+]\d+)?|\.\d+)$`)
	commaNumber = lazily(`^-?(0|[1-9]\d*),\d+$`)
	// A point or a comma before three digits may as well part the thousands.
	twoWays    = lazily(`^-?[1-9]\d{0,2}[.,]\d{3}$`)
	isoInstant = lazily(`^\d{4}-\d\d-\d\d([T ]\d\d:\d\d.*)?$`)
)

var allTypes = []string{"int", "float", "text", "bool", "time", "date", "json"}

// column is one column of the records, on its way to having a type.
type column struct {
	*reader
	name         string
	index        int
	records      []record
	decimalComma bool
}

// cells yields the cells that are not NULL, with their lines.
func (c *column) cells() iter.Seq2[int, cell] {
	return func(yield func(int, cell) bool) {
		for _, row := range c.records {
			if at := row.at(c.index); at.kind != absent && !yield(row.line, at) {
				return
			}
		}
	}
}

// find returns the first cell that passes the test, and its line, or 0.
func (c *column) find(test func(cell) bool) (int, cell) {
	for line, at := range c.cells() {
		if test(at) {
			return line, at
		}
	}
	return 0, cell{}
}

func (c *column) some(test func(cell) bool) bool {
	line, _ := c.find(test)
	return line > 0
}

func (c *column) all(test func(cell) bool) bool {
	return !c.some(func(at cell) bool { return !test(at) })
}

func matches(pattern *regexp.Regexp) func(cell) bool {
	return func(c cell) bool { return pattern.MatchString(c.text) }
}

func (r *reader) typed(names []string, records []record) (*Table, error) {
	stated := map[string]catalog.Type{}
	for name, t := range r.Types {
		if !slices.Contains(allTypes, string(t)) {
			return nil, r.fault(0, "for the column %.80q: %s", name, diag.Unknown("type", string(t), allTypes))
		}
		stated[strings.ToLower(name)] = t
	}
	table := &Table{Rows: make([][]catalog.Value, len(records))}
	values := make([]catalog.Value, len(records)*len(names))
	for n := range records {
		table.Rows[n] = values[n*len(names) : (n+1)*len(names) : (n+1)*len(names)]
	}
	for i, name := range names {
		c := &column{reader: r, name: name, index: i, records: records}
		c.decimalComma = c.hasDecimalComma()
		made := Column{Name: name, Type: stated[strings.ToLower(name)]}
		if made.Type == "" {
			made.Type = c.infer()
			c.warnOfReading(made.Type)
		}
		for n, row := range records {
			v, err := c.value(row.at(i), made.Type)
			if err != nil {
				return nil, r.fault(row.line, "in the column %s, %v; %s", name, err, howToWrite(made.Type))
			}
			table.Rows[n][i], made.HasNull = v, made.HasNull || v.IsNull()
		}
		c.warnOfValues(made.Type)
		table.Columns = append(table.Columns, made)
	}
	return table, nil
}

func howToWrite(t catalog.Type) string {
	example := map[catalog.Type]string{
		catalog.Int: "-1234", catalog.Float: "-1234.5", catalog.Bool: "true or false", catalog.Date: "2026-01-31",
		catalog.Time: "2026-01-31T09:30:00Z", catalog.JSON: `{"a": 1}`,
	}
	return "write it like " + example[t] + ", or leave it empty for NULL"
}

// hasDecimalComma needs one number that can be read in no other way, in a file that does not part its cells with commas.
func (c *column) hasDecimalComma() bool {
	return (c.delimiter == ";" || c.delimiter == "\t") &&
		c.all(func(at cell) bool { return shapeOf(at) == catalog.Int || commaNumber().MatchString(at.text) }) &&
		c.some(func(at cell) bool { return commaNumber().MatchString(at.text) && !twoWays().MatchString(at.text) })
}

func (c *column) value(at cell, t catalog.Type) (catalog.Value, error) {
	switch {
	case at.kind == absent:
		return catalog.Value{}, nil
	case t == catalog.JSON && at.kind == jsonText:
		quoted, err := json.Marshal(at.text)
		return catalog.TextValue(string(quoted)), err
	case t == catalog.Text && at.kind == jsonTree:
		t = catalog.JSON
	case c.decimalComma && t != catalog.Text:
		at.text = strings.Replace(at.text, ",", ".", 1)
	}
	return t.Parse(at.text)
}

// shapeOf returns the narrowest type that holds the cell without loss.
func shapeOf(at cell) catalog.Type {
	const exactDigits = 15 // that a float always keeps
	text := at.text
	switch {
	case at.kind == jsonTree:
		return catalog.JSON
	case len(text) >= len("2026-01-31") && text[4] == '-' && isoInstant().MatchString(text):
		if _, err := catalog.Time.Parse(text); err != nil {
			return catalog.Text
		} else if len(text) == len("2026-01-31") {
			return catalog.Date
		}
		return catalog.Time
	case at.kind == jsonText:
		return catalog.Text
	case strings.EqualFold(text, "true") || strings.EqualFold(text, "false"):
		return catalog.Bool
	}
	if n, err := strconv.ParseInt(text, 10, 64); err == nil && strconv.FormatInt(n, 10) == text {
		return catalog.Int
	}
	if at.kind != jsonPlain && !plainNumber().MatchString(text) {
		return catalog.Text
	}
	whole, _, _ := strings.Cut(strings.TrimPrefix(text, "-"), ".")
	if _, err := catalog.Float.Parse(text); err != nil || len(whole) > exactDigits && !strings.ContainsAny(whole, "eE") {
		return catalog.Text
	}
	return catalog.Float
}

func (c *column) infer() catalog.Type {
	const exactInFloat = 1 << 53
	var found catalog.Type
	for _, at := range c.cells() {
		shape := shapeOf(at)
		both := func(a, b catalog.Type) bool { return found == a && shape == b || found == b && shape == a }
		switch {
		case found == "" || found == shape:
			found = shape
		case both(catalog.Int, catalog.Float):
			found = catalog.Float
		case both(catalog.Date, catalog.Time):
			found = catalog.Time
		case found == catalog.JSON || shape == catalog.JSON:
			return catalog.JSON
		default:
			found = catalog.Text
		}
	}
	if c.decimalComma {
		found = catalog.Float
	}
	if found == "" || found == catalog.Float && c.some(func(at cell) bool {
		n, err := strconv.ParseInt(at.text, 10, 64)
		return err == nil && (n > exactInFloat || n < -exactInFloat)
	}) {
		return catalog.Text
	}
	return found
}
