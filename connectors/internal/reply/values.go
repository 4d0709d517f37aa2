package reply

import (
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/tidwall/gjson"

	"github.com/allrows/allrows/catalog"
)

// Mismatch is a row that does not fit its columns.
type Mismatch struct{ Problem, Value, Remedy string }

func (m *Mismatch) Error() string { return m.Problem }

func (r *rowReader) value(c *cell, found gjson.Result) (catalog.Value, error) {
	if c.input && (c.Echo || found.Type == gjson.Null && (!found.Exists() || !c.Nullable)) {
		switch {
		case len(c.given) > 1:
			return catalog.Value{}, &Mismatch{Problem: fmt.Sprintf("a row of a batch lacks %q, which tells whose it is", c.path), Remedy: "Correct the column's path"}
		case c.given[0] == catalog.TextValue(""):
			return catalog.Value{}, &Mismatch{Problem: "the service may have ignored the empty " + c.Name + ", and its rows do not say", Remedy: "Leave that value out of the query"}
		}
		return c.given[0], nil
	}
	if !found.Exists() && !c.Nullable {
		return catalog.Value{}, &Mismatch{
			Problem: fmt.Sprintf("a row has nothing at %q, for the column %s", c.path, c.Name),
			Remedy:  "Correct the column's path, make it `nullable`, or leave it out of the method's `returns`",
		}
	}
	v, ok := convert(c.Column, found)
	if !ok {
		return v, &Mismatch{Problem: fmt.Sprintf("the %s column %s cannot hold", c.Type, c.Name), Value: found.Raw, Remedy: "Correct the column's type"}
	}
	return v, nil
}

// convert reads a number from its text, so that an integer above 2^53 stays exact.
func convert(column *catalog.Column, found gjson.Result) (catalog.Value, bool) {
	text := scalarText(found)
	switch {
	case found.Type == gjson.Null:
		return catalog.Value{}, true
	case column.Pattern != nil:
		match := column.Pattern.FindStringSubmatch(text)
		if match == nil {
			return catalog.Value{}, column.Nullable
		}
		text = match[1]
	case column.Type == catalog.JSON:
		text = found.Raw
	case found.Type == gjson.JSON:
		return catalog.Value{}, false
	case found.Type == gjson.Number && (column.Type == catalog.Time || column.Type == catalog.Date):
		return fromEpoch(column.Type, text)
	}
	v, err := column.Type.Parse(text)
	return v, err == nil
}

// fromEpoch reads seconds since 1970. A count of milliseconds would land past the year 5000, and is refused.
func fromEpoch(t catalog.Type, text string) (catalog.Value, bool) {
	const latest = 1e11
	seconds, err := strconv.ParseFloat(text, 64)
	if err != nil || seconds < 0 || seconds >= latest {
		return catalog.Value{}, false
	}
	v, err := t.Parse(time.UnixMicro(int64(math.Round(seconds * 1e6))).UTC().Format(time.RFC3339Nano))
	return v, err == nil
}
