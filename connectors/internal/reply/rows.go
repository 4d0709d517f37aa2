package reply

import (
	"cmp"
	"errors"
	"fmt"
	"hash/maphash"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/allrows/allrows/catalog"
	"github.com/allrows/allrows/exec/source"
)

var digestSeed = maphash.MakeSeed()

// ErrRefused marks a reply that says that it is an error.
var ErrRefused = errors.New("the reply is an error")

// Refused reports whether the body is an error, whatever the status.
func (d *Document) Refused(m *catalog.Method) bool {
	e := m.Endpoint
	if e.Error != "" {
		return Truthy(d.Get(e.Error))
	}
	if d.fields == nil {
		return false
	}
	starts := func(path, key string) bool { return path == key || strings.HasPrefix(path, key+".") }
	_, marked := complaint(func(key string) gjson.Result { return d.fields[key] }, func(key string) bool {
		return starts(e.Rows, key) || slices.ContainsFunc(m.Relation.Columns, func(c *catalog.Column) bool {
			path, inParent := strings.CutPrefix(pathOf(m, c), "parent:")
			return starts(path, key) && (e.Rows == "") != inParent
		})
	})
	if !marked || e.Rows != "" {
		return marked
	}
	// The body is the row, and a row may well have a field named "error". It is one if it has all that a row must.
	required := slices.DeleteFunc(slices.Clone(m.Returns), func(c *catalog.Column) bool { return c.Nullable || slices.Contains(m.Inputs, c) })
	if len(required) == 0 {
		return !slices.ContainsFunc(m.Returns, func(c *catalog.Column) bool { return d.Get(pathOf(m, c)).Exists() })
	}
	return slices.ContainsFunc(required, func(c *catalog.Column) bool { return !d.Get(pathOf(m, c)).Exists() })
}

func pathOf(m *catalog.Method, c *catalog.Column) string { return cmp.Or(m.Endpoint.Paths[c], c.Path) }

// Rows reads the page's rows, and returns how many entries the service counts in it.
func (d *Document) Rows(request source.Request) (page source.Page, entries int, err error) {
	m, e := request.Method, request.Method.Endpoint
	if d.Refused(m) {
		return page, 0, ErrRefused
	}
	list := d.Get(e.Rows)
	switch {
	case !list.Exists():
		return page, 0, fmt.Errorf("the reply has nothing at %q, where the rows should be", e.Rows)
	case list.Type == gjson.Null && e.NullIsEmpty:
		return page, 0, d.readCounts(e, &page)
	case list.Type == gjson.Null:
		return page, 0, errors.New("the reply has null where the rows should be (if that means no rows, set null_is_empty)")
	case list.Type != gjson.JSON:
		return page, 0, errors.New("the reply has a single value where the rows should be")
	}
	r := newRowReader(d, request)
	err = each(list, func(item gjson.Result) error {
		if entries++; e.Nested == "" {
			return r.read(item, d.body, !list.IsArray())
		}
		if r.skips(item) {
			r.page.Skipped, r.skipped = r.page.Skipped+1, append(r.skipped, maphash.String(digestSeed, item.Raw))
			return nil
		}
		if !item.IsObject() {
			return errors.New("an entry of the reply is not an object, so it has no nested rows")
		}
		return each(item.Get(e.Nested), func(inner gjson.Result) error { return r.read(inner, item, false) })
	})
	if r.page.Digests = append(r.page.Digests, r.skipped...); err == nil {
		err = d.readCounts(e, &r.page)
	}
	return r.page, entries, err
}

// each visits the items of a list, or else the value itself unless it is null.
func each(v gjson.Result, visit func(gjson.Result) error) (err error) {
	if v.IsArray() {
		v.ForEach(func(_, item gjson.Result) bool {
			err = visit(item)
			return err == nil
		})
	} else if v.Type != gjson.Null {
		err = visit(v)
	}
	return err
}

func (d *Document) readCounts(e *catalog.Endpoint, page *source.Page) error {
	page.Truncated = e.Truncated != "" && Truthy(d.Get(e.Truncated))
	if e.Total == "" {
		return nil
	}
	total := d.Get(e.Total)
	if total.Type == gjson.Null || total.Type == gjson.String && total.Str == "" {
		return nil
	}
	n, err := catalog.Int.Parse(strings.TrimSpace(scalarText(total)))
	if err != nil {
		return fmt.Errorf("the total at %q is not a whole number", e.Total)
	}
	// Some services send -1 for a total that they did not count.
	page.Total, page.HasTotal = int(n.Int()), n.Int() >= 0
	return nil
}

func scalarText(v gjson.Result) string {
	if v.Type == gjson.String {
		return v.Str
	}
	return v.Raw
}

// rowReader reads the wanted columns of each row in one pass over its fields.
type rowReader struct {
	document *Document
	request  source.Request
	cells    []cell
	byKey    map[string][]int // the cells whose paths start with a plain key
	found    []gjson.Result
	page     source.Page
	skipped  []uint64
	spare    []catalog.Value
}

type cell struct {
	*catalog.Column
	path     string
	rest     string // after the plain key
	plain    bool
	inParent bool
	given    []catalog.Value // by the request
	input    bool
}

func newRowReader(d *Document, request source.Request) *rowReader {
	r := &rowReader{document: d, request: request, byKey: map[string][]int{}, found: make([]gjson.Result, len(request.Columns))}
	for i, column := range request.Columns {
		c := cell{Column: column, input: slices.Contains(request.Method.Inputs, column)}
		c.path, c.inParent = strings.CutPrefix(pathOf(request.Method, column), "parent:")
		key, rest, plain := splitPath(c.path)
		if c.rest, c.plain = rest, plain && !c.inParent && !strings.HasPrefix(c.path, "header:"); c.plain {
			r.byKey[key] = append(r.byKey[key], i)
		}
		for _, fixed := range request.Fixed {
			if fixed.Column == column {
				c.given = fixed.Values
			}
		}
		r.cells = append(r.cells, c)
	}
	return r
}

func (r *rowReader) skips(item gjson.Result) bool {
	return slices.ContainsFunc(r.request.Method.Endpoint.Skip, func(path string) bool {
		mark := below(item, path)
		return mark.Type != gjson.Null && mark.Type != gjson.False
	})
}

func (r *rowReader) read(item, parent gjson.Result, alone bool) error {
	digest := maphash.String(digestSeed, item.Raw)
	if r.skips(item) {
		r.page.Skipped, r.skipped = r.page.Skipped+1, append(r.skipped, digest)
		return nil
	}
	if item.Type == gjson.Null {
		return errors.New("the reply has null for a row")
	}
	if alone {
		if err := r.checkAlone(item); err != nil {
			return err
		}
	}
	r.find(item, parent)
	const rowsAtOnce = 32
	if len(r.spare) < len(r.cells) {
		r.spare = make([]catalog.Value, len(r.cells)*min(1+len(r.page.Rows), rowsAtOnce))
	}
	row := r.spare[:len(r.cells):len(r.cells)]
	r.spare = r.spare[len(r.cells):]
	for i := range r.cells {
		var err error
		if row[i], err = r.value(&r.cells[i], r.found[i]); err != nil {
			return err
		}
		if r.cells[i].inParent {
			digest = digest*31 + maphash.String(digestSeed, r.found[i].Raw)
		}
	}
	r.page.Rows, r.page.Digests = append(r.page.Rows, row), append(r.page.Digests, digest)
	return nil
}

func (r *rowReader) find(item, parent gjson.Result) {
	clear(r.found)
	isObject := item.IsObject()
	if isObject {
		item.ForEach(func(key, value gjson.Result) bool {
			for _, i := range r.byKey[key.Str] {
				r.found[i] = below(value, r.cells[i].rest)
			}
			return true
		})
	}
	for i, c := range r.cells {
		switch {
		case c.plain && isObject:
		case c.inParent && r.request.Method.Endpoint.Nested != "":
			r.found[i] = parent.Get(c.path)
		case c.inParent || strings.HasPrefix(c.path, "header:"):
			r.found[i] = r.document.Get(c.path)
		case c.path == "@this":
			r.found[i] = item
		default:
			r.found[i] = below(item, c.path)
		}
	}
}

// checkAlone makes sure that a lone object is a row. With its inputs taken from the request, any object would pass
// for one in a query that reads no other column.
func (r *rowReader) checkAlone(item gjson.Result) error {
	m := r.request.Method
	expected := ""
	for _, column := range m.Returns {
		path := pathOf(m, column)
		if strings.HasPrefix(path, "header:") || strings.HasPrefix(path, "parent:") {
			continue
		}
		if item.Get(path).Exists() {
			return nil
		}
		if expected == "" && !slices.Contains(m.Inputs, column) {
			expected = path
		}
	}
	if expected == "" {
		return nil
	}
	return fmt.Errorf("the reply is an object with none of the fields of a row of %s, such as %q", m.Relation.Name, expected)
}
