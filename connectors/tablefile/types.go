package tablefile

import (
	"encoding/json"
	"iter"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/allrows/allrows/catalog"
	"github.com/allrows/allrows/catalog/diag"
)

var (
	// No leading zero or plus, which mark an id or a telephone number, and no bare exponent, as 12e34 may be a hash.
	plainNumber = regexp.MustCompile(`^-?((0|[1-9]\d*)(\.\d+([eE][-+]?\d+)?|[eE][-+]\d+)?|\.\d+)$`)
	commaNumber = regexp.MustCompile(`^-?(0|[1-9]\d*),\d+$`)
	// A point or a comma before three digits may as well part the thousands.
	twoWays    = regexp.MustCompile(`^-?[1-9]\d{0,2}[.,]\d{3}$`)
	isoInstant = regexp.MustCompile(`^\d{4}-\d\d-\d\d([T ]\d\d:\d\d.*)?$`)
	// These are for warnings: numbers and dates as they are shown to people, and a long id that a spreadsheet has cut short.
	shownNumber = regexp.MustCompile(`^[-−(]?\p{Sc}?\p{Nd}+([.,'\pZ]\p{Nd}{3})*([.,．]\p{Nd}+)?\pZ?[-)%\p{Sc}]?$`)
	shownDate   = regexp.MustCompile(`^(\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?/\d\d?/\d\d|\d{4}[/.]\d\d?[/.]\d\d?|\d\d?[- ]\pL{3,9}[- ]\d{2,4}|\pL{3,9} \d\d?, \d{4})\b`)
	roundedID   = regexp.MustCompile(`^\d(\.\d{1,5})?E\+[1-9]\d$`)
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
		!c.some(func(at cell) bool { return shapeOf(at) != catalog.Int && !commaNumber.MatchString(at.text) }) &&
		c.some(func(at cell) bool { return commaNumber.MatchString(at.text) && !twoWays.MatchString(at.text) })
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
	case len(text) >= len("2026-01-31") && text[4] == '-' && isoInstant.MatchString(text):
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
	if at.kind != jsonPlain && !plainNumber.MatchString(text) {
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

// warnOfReading says where an inferred type may not be the one that was meant.
func (c *column) warnOfReading(t catalog.Type) {
	switch {
	case t == catalog.Text:
		c.warnOfText()
	case t != catalog.Float:
	case c.decimalComma:
		line, at := c.find(matches(commaNumber))
		c.warn(line, "the column %s is read with a decimal comma, as in %s; to be sure, write a point%s", c.name, at.text, c.orType(c.name, t))
	case c.delimiter == ";" && !c.some(func(at cell) bool { return shapeOf(at) != catalog.Int && !twoWays.MatchString(at.text) }):
		line, at := c.find(matches(twoWays))
		c.warn(line, "in the column %s, the point in %s is read as a decimal point; if it parts the thousands, remove it; if not, leave it%s",
			c.name, at.text, c.orType(c.name, t))
	case c.delimiter != "":
		spellings := map[float64]string{}
		for line, at := range c.cells() {
			f, _ := strconv.ParseFloat(at.text, 64) // it was inferred to be one
			if other, seen := spellings[f]; seen && other != at.text && strings.Contains(other, ".") && strings.Contains(at.text, ".") {
				c.warn(line, "in the column %s, %s and %s are read as the same number; if they are not, put a letter before them%s",
					c.name, other, at.text, c.orType(c.name, catalog.Text))
				return
			}
			spellings[f] = at.text
		}
	}
}

// warnOfText speaks up for a column that is mostly numbers or dates, since it then sorts and compares as text.
func (c *column) warnOfText() {
	// Digits that are no number are ids, and a JSON string says for itself that it is text.
	isID := func(at cell) bool {
		return shapeOf(at) == catalog.Text && at.text != "" && strings.Trim(at.text, "+0123456789") == ""
	}
	all, numbers, dates := 0, 0, 0
	for _, at := range c.cells() {
		if all++; at.kind != jsonText && (plainNumber.MatchString(at.text) || shownNumber.MatchString(at.text)) {
			numbers++
		} else if isoInstant.MatchString(at.text) || shownDate.MatchString(at.text) {
			dates++
		}
	}
	wanted, kind := []catalog.Type{catalog.Float, catalog.Int}, "number"
	if dates > numbers {
		wanted, kind = []catalog.Type{catalog.Date, catalog.Time}, "date"
	}
	line, at := c.find(func(at cell) bool { return !slices.Contains(wanted, shapeOf(at)) })
	if line > 0 && 2*max(numbers, dates) >= all && !c.some(isID) {
		c.warn(line, "the column %s sorts and compares as text, since %.40q is not a plain %s; %s%s",
			c.name, at.text, kind, howToWrite(wanted[0]), c.orType(c.name, catalog.Text))
	}
}

// warnOfValues points out values that will not match what they seem to be. They are kept as they are written.
func (c *column) warnOfValues(t catalog.Type) {
	if line, at := c.find(func(at cell) bool { return strings.Contains(at.text, "E+") && roundedID.MatchString(at.text) }); line > 0 {
		c.warn(line, "in the column %s, %s may be an id that a spreadsheet has rounded; if so, format the column as text and enter it again", c.name, at.text)
	}
	if t != catalog.Text {
		return
	}
	unseen := func(r rune) bool {
		return r > unicode.MaxASCII && (unicode.Is(unicode.Zs, r) && r != '\u3000' || strings.ContainsRune("\u00ad\u200b\u2060\ufeff\ufffd", r))
	}
	if line, at := c.find(func(at cell) bool {
		return strings.ContainsFunc(at.text, unseen) || !norm.NFC.IsNormalString(at.text) || at.text != strings.Trim(at.text, " ")
	}); line > 0 {
		c.warn(line, "in the column %s, %+.60q has padding, a hidden character or a separate accent, and matches only text that has the same; retype it if that is not meant",
			c.name, at.text)
	}
}
