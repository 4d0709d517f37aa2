package catalog

import (
	"cmp"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/allrows/allrows/catalog/internal/yamltree"
)

var endpointKeys = []string{
	"query", "body", "join", "headers", "bucket", "rows", "nested", "paths", "skip", "null_is_empty", "empty_on", "total", "truncated", "error",
}

const bodyPrefix = "body:"

func (r *reader) endpoint(o object, m *Method) *Endpoint {
	slots := r.slots()
	for _, input := range m.Inputs {
		if _, fixed := m.Only[input]; fixed {
			slots.optional = append(slots.optional, input.Name)
		} else {
			slots.required = append(slots.required, input.Name)
		}
	}
	e := &Endpoint{Post: o.get("post") != nil, Query: slots.params(o.get("query")), Headers: r.headers(o.get("headers")), Join: map[string]string{}}
	e.Query = append(e.Query, slots.fields(o.get("body"), bodyPrefix)...)
	for _, pair := range r.pairs(o.get("join")) {
		e.Join[pair.Key.Text] = r.text(pair.Value)
	}
	if bucket := o.get("bucket"); bucket != nil {
		e.Bucket = r.bucket(bucket, m.Relation.Catalog.Service)
	}
	r.reply(o, m, e)
	target := cmp.Or(o.get("post"), o.get("get"))
	if e.Post {
		o.forbid(`does not go with "post"`, "get")
	}
	if !r.is(target, yamltree.Scalar) {
		return nil
	}
	r.target(target, slots, e)
	// A service cannot filter on an input that it is never sent, and rows may take their value from the request.
	slots.checkUsed(target, `the input %q is never sent; put {%[1]s} in the path, "query" or "body"`)
	r.checkParams(o, m, e)
	return e
}

func (r *reader) bucket(n *node, service *Service) string {
	name := r.text(n)
	if service == nil || len(service.Buckets) == 0 {
		r.fail(n, `the service has no "buckets"`)
	} else if service.Buckets[name] == nil {
		r.unknown(n, "bucket", name, slices.Sorted(maps.Keys(service.Buckets)))
	}
	return name
}

// reply reads the keys that say where a reply holds what.
func (r *reader) reply(o object, m *Method, e *Endpoint) {
	e.Rows, e.Nested, e.Skip, e.NullIsEmpty = r.text(o.get("rows")), r.text(o.get("nested")), r.texts(o.get("skip")), r.flag(o.get("null_is_empty"))
	e.Total, e.Truncated, e.Error = r.place(o.get("total")), r.place(o.get("truncated")), r.place(o.get("error"))
	e.Paths = map[*Column]string{}
	for _, pair := range r.pairs(o.get("paths")) {
		e.Paths[r.column(pair.Key, m.Relation)] = r.place(pair.Value)
	}
	for _, item := range r.list(o.get("empty_on")) {
		status := r.number(item, 201, 499)
		if status == 401 || status == 408 || status == 429 {
			r.fail(item, "status %d never means that there are no rows", status)
		}
		e.EmptyOn = append(e.EmptyOn, status)
	}
}

// target reads the path, and any query string written after it.
func (r *reader) target(get *node, slots *slots, e *Endpoint) {
	piece := func(text string) *node { return &node{Kind: yamltree.Scalar, At: get.At, Text: text} }
	path, query, _ := strings.Cut(get.Text, "?")
	e.Path = slots.template(piece(path))
	if strings.Contains(get.Text, "#") || path != "" && path[0] != '/' && path[0] != '$' {
		r.fail(get, `expected a path below the service's base_url, which starts with "/" and has no "#"`)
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
		if other, taken := owners[name]; taken && name != "" && e.Join[name] == "" {
			r.fail(n, `the parameter %q is set by both %s and %s; to send both, name it in "join"`, name, other, owner)
		}
		if strings.HasPrefix(name, bodyPrefix) && !e.Post {
			r.fail(n, `%q is in the body, which needs "post"`, name)
		}
		owners[name] = owner
	}
	if !e.Post {
		o.forbid(`needs "post"`, "body")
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
				if replaced.Name == param.Name && e.Join[param.Name] == "" && part.Placeholder != "" && !slices.Contains(param.Value, part) {
					r.fail(o.get("range"), "the range replaces the parameter %q and would drop {%s} from it", param.Name, part.Placeholder)
				}
			}
		}
	}
	for _, filter := range m.Filters {
		claim(filter.Name, "a filter", o.get("filters"))
	}
	if m.Paging != nil {
		claim(m.Paging.Param, "paging", o.get("paging"))
		claim(m.Paging.SizeParam, "the page size", o.get("paging"))
	}
}
