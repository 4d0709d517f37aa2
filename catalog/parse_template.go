package catalog

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"

	"github.com/allrows/allrows/catalog/internal/yamltree"
)

// slots checks the placeholders of some templates against the names that they may and must use.
type slots struct {
	r        *reader
	required []string
	optional []string
	used     map[string]bool
	unread   bool // some template has a fault, and may have used any of them
}

func (r *reader) slots(required ...string) *slots {
	return &slots{r: r, required: required, used: map[string]bool{}}
}

func (s *slots) template(n *node) Template {
	faults := len(s.r.faults)
	t := s.r.template(n, true)
	s.unread = s.unread || len(s.r.faults) > faults
	valid := slices.Concat(s.required, s.optional)
	for _, part := range t {
		switch name := part.Placeholder; {
		case name == "" || slices.Contains(valid, name):
			s.used[name] = true
		case len(valid) == 0:
			s.r.fail(n, `{%s} needs the column %[1]q in the method's "inputs"`, name)
		default:
			s.r.unknown(&node{At: n.At}, "placeholder", name, valid)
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

// fields flattens a JSON body. Only a value that is nothing but {name} is a placeholder: GraphQL is full of braces,
// and a value that is never spliced into text cannot change its meaning.
func (s *slots) fields(n *node, prefix string) []Param {
	var fields []Param
	for _, pair := range s.r.pairs(n) {
		field, value := Param{Name: prefix + pair.Key.Text}, pair.Value
		switch {
		case strings.Contains(pair.Key.Text, "."):
			s.r.fail(pair.Key, "a key of the body cannot hold a dot")
		case value.Kind == yamltree.Map && len(value.Pairs) > 0:
			fields = append(fields, s.fields(value, field.Name+".")...)
			continue
		case value.Kind != yamltree.Scalar || value.Bare:
			field.Value, field.JSON = Template{{Text: s.r.literal(value)}}, true
		case wholePlaceholder.MatchString(value.Text):
			field.Value = s.template(value)
		default:
			field.Value = s.r.template(value, false)
		}
		fields = append(fields, field)
	}
	return fields
}

var wholePlaceholder = regexp.MustCompile(`^\{\w+\}$`)

// literal writes a node as JSON.
func (r *reader) literal(n *node) string {
	var parts []string
	switch {
	case n.Kind == yamltree.Null:
		return "null"
	case n.Kind == yamltree.List:
		for _, item := range n.Items {
			parts = append(parts, r.literal(item))
		}
		return "[" + strings.Join(parts, ",") + "]"
	case n.Kind == yamltree.Map:
		for _, pair := range r.pairs(n) {
			parts = append(parts, r.literal(&node{Kind: yamltree.Scalar, At: pair.Key.At, Text: pair.Key.Text})+":"+r.literal(pair.Value))
		}
		return "{" + strings.Join(parts, ",") + "}"
	case n.Bare && json.Valid([]byte(strings.ToLower(n.Text))):
		return strings.ToLower(n.Text)
	case n.Bare || wholePlaceholder.MatchString(n.Text) || hasVariable(n):
		r.fail(n, "%q cannot stand here in a JSON body", n.Text)
	}
	quoted, _ := json.Marshal(n.Text) //nolint:errchkjson // a string always can be
	return string(quoted)
}

func (s *slots) checkUsed(n *node, format string) {
	for _, name := range s.required {
		if !s.used[name] && !s.unread {
			s.r.fail(n, format, name)
		}
	}
}
