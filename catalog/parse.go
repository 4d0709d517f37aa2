package catalog

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/allrows/allrows/catalog/diag"
	"github.com/allrows/allrows/catalog/internal/yamltree"
)

const formatVersion = "1"

var plainName = regexp.MustCompile(`^[A-Za-z_][\w-]*$`)

// Parse reads one catalog, in YAML or JSON. File names it in messages, and getenv fills its ${VARIABLES}.
// The error is a [diag.List] of every fault.
func Parse(file string, content io.Reader, getenv func(string) string) (*Catalog, error) {
	data, err := io.ReadAll(io.LimitReader(content, yamltree.MaxBytes+1))
	if err != nil {
		return nil, diag.List{{Position: diag.Position{File: file}, Message: fmt.Sprintf("cannot read the catalog: %v", err)}}
	}
	root, err := yamltree.Parse(file, data)
	if err != nil {
		return nil, err
	}
	r := &reader{getenv: getenv}
	c := r.catalog(root)
	if len(r.faults) == maxFaults {
		last := slices.MaxFunc(r.faults, func(a, b diag.Error) int { return a.Line - b.Line })
		last.Column, last.Message = last.Column+1, fmt.Sprintf("stopped after %d errors", maxFaults)
		r.faults = append(r.faults, last)
	}
	if err := r.faults.Err(); err != nil {
		return nil, err
	}
	return c, nil
}

func (r *reader) catalog(root *node) *Catalog {
	for _, pair := range root.Pairs {
		// The other keys of a later format would only give noise.
		if pair.Key.Text == "version" && pair.Value.Text != formatVersion {
			r.fail(pair.Value, "this allrows reads catalogs of version %s, not %.20q", formatVersion, pair.Value.Text)
			return nil
		}
	}
	// Keys that start with x- are a place to define YAML anchors.
	root.Pairs = slices.DeleteFunc(root.Pairs, func(p yamltree.Pair) bool { return strings.HasPrefix(p.Key.Text, "x-") })
	top := r.object(root, "version", "name", "description", "service", "relations", "rules")
	top.need("version")
	c := &Catalog{Name: r.text(top.need("name")), Description: r.prose(top.get("description")), At: root.At}
	if c.Name != "" && !plainName.MatchString(c.Name) {
		r.fail(top.get("name"), "a catalog's name starts with a letter and holds letters, digits, _ and -")
	}
	c.Service = r.service(top.get("service"))

	// Columns come first, so that references and rules may point forwards.
	relations := relationIndex{catalog: c, byName: map[string]*Relation{}}
	var bodies []object
	for _, pair := range r.named(top.need("relations"), "relation") {
		body := r.object(pair.Value, "description", "columns", "keys", "determines", "references", "at_most", "methods")
		relation := &Relation{Catalog: c, Name: pair.Key.Text, Description: r.prose(body.get("description"))}
		r.declareColumns(body.need("columns"), relation)
		relations.byName[strings.ToLower(relation.Name)] = relation
		c.Relations, bodies = append(c.Relations, relation), append(bodies, body)
	}
	for i, relation := range c.Relations {
		r.constraints(bodies[i], relation, relations)
		for _, pair := range r.named(bodies[i].get("methods"), "method") {
			relation.Methods = append(relation.Methods, r.method(pair, relation))
		}
	}
	for _, item := range r.list(top.get("rules")) {
		c.Rules = append(c.Rules, r.rule(item, relations))
	}
	return c
}

type relationIndex struct {
	catalog *Catalog
	byName  map[string]*Relation
}

func (r *reader) relationNamed(n *node, name string, index relationIndex) *Relation {
	relation := index.byName[strings.ToLower(name)]
	if relation == nil && name != "" {
		var names []string
		for _, known := range index.catalog.Relations {
			names = append(names, known.Name)
		}
		r.unknown(n, "relation", name, names)
	}
	return relation
}
