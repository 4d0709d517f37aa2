package catalog

import (
	"net/url"
	"slices"
	"strings"

	"github.com/allrows/allrows/catalog/internal/yamltree"
)

var endpointKeys = []string{"query", "headers", "rows", "null_is_empty", "empty_on", "total", "truncated", "error"}

func (r *reader) endpoint(o object, m *Method) *Endpoint {
	slots := r.slots(columnNames(m.Inputs)...)
	e := &Endpoint{
		Query: slots.params(o.get("query")), Headers: r.headers(o.get("headers"), false),
		Rows: r.text(o.get("rows")), NullIsEmpty: r.flag(o.get("null_is_empty")),
		Total: r.text(o.get("total")), Truncated: r.text(o.get("truncated")), Error: r.text(o.get("error")),
	}
	for _, item := range r.list(o.get("empty_on")) {
		status := r.number(item, 201, 499)
		if status == 401 || status == 408 || status == 429 {
			r.fail(item, "status %d never means that there are no rows", status)
		}
		e.EmptyOn = append(e.EmptyOn, status)
	}
	if name, inHeader := strings.CutPrefix(e.Total, "header:"); inHeader {
		r.checkHeaderName(o.get("total"), strings.TrimSpace(name))
		e.Total = "header:" + strings.TrimSpace(name)
	}
	get := o.get("get")
	if !r.is(get, yamltree.Scalar) {
		return nil
	}
	r.target(get, slots, e)
	// A service cannot filter on an input that it is never sent, and rows may take their value from the request.
	slots.checkUsed(get, `the input %q is never sent; put {%[1]s} in "get" or "query"`)
	r.checkParams(o, m, e)
	return e
}

// target reads the path, and any query string written after it.
func (r *reader) target(get *node, slots *slots, e *Endpoint) {
	piece := func(text string) *node { return &node{Kind: yamltree.Scalar, At: get.At, Text: text} }
	path, query, _ := strings.Cut(get.Text, "?")
	e.Path = slots.template(piece(path))
	if strings.Contains(get.Text, "#") || path != "" && path[0] != '/' && path[0] != '$' {
		r.fail(get, `"get" is a path below the service's base_url: it starts with "/" and has no "#"`)
	}
	for entry := range strings.FieldsFuncSeq(query, func(c rune) bool { return c == '&' }) {
		name, value, _ := strings.Cut(entry, "=")
		if plain, err := url.QueryUnescape(name); err == nil {
			name = plain
		}
		param := Param{Name: name, Value: slots.template(piece(value))}
		for i, part := range param.Value {
			if plain, err := url.QueryUnescape(part.Text); err == nil && part.Variable == "" {
				param.Value[i].Text = plain
			}
		}
		e.Query = append(e.Query, param)
	}
}

// checkParams refuses a parameter that two parts of a method would set, where one would undo the other.
func (r *reader) checkParams(o object, m *Method, e *Endpoint) {
	owners := map[string]string{}
	claim := func(name, owner string, n *node) {
		if other, taken := owners[name]; taken && name != "" {
			r.fail(n, "the parameter %q is set by both %s and %s", name, other, owner)
		}
		owners[name] = owner
	}
	var ranged []Param
	if m.Range != nil {
		ranged = m.Range.Query
	}
	for _, param := range e.Query {
		replaced := slices.ContainsFunc(ranged, func(p Param) bool { return p.Name == param.Name })
		if !replaced && slices.ContainsFunc(param.Value, func(p Part) bool { return p.Placeholder != "" }) {
			owners[param.Name] = "an input"
		}
	}
	for _, param := range ranged {
		claim(param.Name, "the range", o.get("range"))
		for _, replaced := range e.Query {
			for _, part := range replaced.Value {
				if replaced.Name == param.Name && part.Placeholder != "" && !slices.Contains(param.Value, part) {
					r.fail(o.get("range"), "the range replaces the parameter %q and would drop {%s} from it", param.Name, part.Placeholder)
				}
			}
		}
	}
	for _, filter := range m.Filters {
		claim(filter.Param, "a filter", o.get("filters"))
	}
	if m.Paging != nil {
		claim(m.Paging.Param, "paging", o.get("paging"))
		claim(m.Paging.SizeParam, "the page size", o.get("paging"))
	}
}

// slots checks the placeholders of some templates against the names that they may and must use.
type slots struct {
	r        *reader
	required []string
	optional []string
	used     map[string]bool
}

func (r *reader) slots(required ...string) *slots {
	return &slots{r: r, required: required, used: map[string]bool{}}
}

func (s *slots) template(n *node) Template {
	t := s.r.template(n, true)
	valid := slices.Concat(s.required, s.optional)
	for _, part := range t {
		switch name := part.Placeholder; {
		case name == "" || slices.Contains(valid, name):
			s.used[name] = true
		case len(valid) == 0:
			s.r.fail(n, `{%s} needs the column %[1]q in the method's "inputs"`, name)
		default:
			s.r.unknown(n, "placeholder", name, valid)
		}
	}
	return t
}

func (s *slots) params(n *node) []Param {
	var params []Param
	for _, pair := range s.r.pairs(n) {
		params = append(params, Param{Name: pair.Key.Text, Value: s.template(pair.Value)})
	}
	return params
}

func (s *slots) checkUsed(n *node, format string) {
	for _, name := range s.required {
		if !s.used[name] {
			s.r.fail(n, format, name)
		}
	}
}
