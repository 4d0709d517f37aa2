package catalog_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"gopkg.in/yaml.v3"

	"github.com/allrows/allrows/catalog"
	"github.com/allrows/allrows/connectors"
)

const schemaFile = "../docs/catalog.schema.json"

func compileSchema(t *testing.T) *jsonschema.Schema {
	t.Helper()
	schema, err := jsonschema.NewCompiler().Compile(schemaFile)
	if err != nil {
		t.Fatal(err)
	}
	return schema
}

// schemaWords returns every quoted word in the loader's source and in the schema. Any key of either is among them.
func schemaWords(t *testing.T) []string {
	t.Helper()
	files, err := filepath.Glob("*.go")
	if err != nil {
		t.Fatal(err)
	}
	word, words := regexp.MustCompile(`"(\w+)"`), map[string]bool{}
	for _, file := range append(files, schemaFile) {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range word.FindAllSubmatch(text, -1) {
			words[string(match[1])] = words[string(match[1])] || !strings.HasSuffix(file, "_test.go")
		}
	}
	maps.DeleteFunc(words, func(_ string, counts bool) bool { return !counts })
	return slices.Sorted(maps.Keys(words))
}

// schemaItem is the step into a list. The step into a map whose keys are the user's is "c", which names the one
// relation and its one column.
const schemaItem = "[]"

// loaderFaults returns what the loader says of a small catalog with a value put at a path.
func loaderFaults(t *testing.T, path []string, value any) string {
	t.Helper()
	var put func(into any, path []string) any
	put = func(into any, path []string) any {
		if len(path) == 0 {
			return value
		}
		if path[0] == schemaItem {
			return []any{put(nil, path[1:])}
		}
		object, _ := into.(map[string]any)
		if object == nil {
			object = map[string]any{}
		}
		object[path[0]] = put(object[path[0]], path[1:])
		return object
	}
	base := map[string]any{"version": 1, "name": "c", "relations": map[string]any{"c": map[string]any{"columns": map[string]any{"c": "int"}}}}
	text, err := json.Marshal(put(base, path))
	if err != nil {
		t.Fatal(err)
	}
	_, err = catalog.Parse(os.Getenv, catalog.File{Name: "c.json", Content: bytes.NewReader(text)})
	return fmt.Sprint(err)
}

// schemaForms returns a schema with those that it refers to or offers as alternatives.
func schemaForms(s *jsonschema.Schema) []*jsonschema.Schema {
	if s == nil {
		return nil
	}
	forms := append([]*jsonschema.Schema{s}, schemaForms(s.Ref)...)
	for _, form := range s.AnyOf {
		forms = append(forms, schemaForms(form)...)
	}
	return forms
}

// schemaDifferences asks the loader, at each place of the schema, which keys and which words it knows there.
func schemaDifferences(t *testing.T, s *jsonschema.Schema, path, words []string) (differences []string) {
	t.Helper()
	var keys, choices []string
	below := map[string]*jsonschema.Schema{}
	for _, form := range schemaForms(s) {
		maps.Copy(below, form.Properties)
		keys = slices.AppendSeq(keys, maps.Keys(form.Properties))
		if values, isSchema := form.AdditionalProperties.(*jsonschema.Schema); isSchema {
			below["c"] = values
		} else if len(form.Properties) > 0 && form.AdditionalProperties != false {
			differences = append(differences, fmt.Sprintf("%s: the schema allows any key", path))
		}
		if items, isList := form.Items.(*jsonschema.Schema); isList {
			below[schemaItem] = items
		}
		for i := 0; form.Enum != nil && i < len(form.Enum.Values) && !slices.Equal(path, []string{"version"}); i++ {
			choices = append(choices, fmt.Sprint(form.Enum.Values[i]))
		}
	}
	compare := func(what string, inSchema []string, refused func(word string) bool) {
		closed := refused("no_such_word")
		for _, word := range words {
			if known := closed && !refused(word); known && !slices.Contains(inSchema, word) {
				differences = append(differences, fmt.Sprintf("%s: the schema lacks the %s %s", path, what, word))
			} else if !known && slices.Contains(inSchema, word) {
				differences = append(differences, fmt.Sprintf("%s: the loader lacks the %s %s", path, what, word))
			}
		}
	}
	compare("key", keys, func(word string) bool {
		return strings.Contains(loaderFaults(t, path, map[string]any{word: 1}), fmt.Sprintf("unknown key %q", word))
	})
	compare("choice", choices, func(word string) bool {
		_, fault, _ := strings.Cut(loaderFaults(t, path, word), ": unknown ")
		fault, _, _ = strings.Cut(fault, ";")
		return strings.HasSuffix(fault, fmt.Sprintf("%q", word)) && !strings.HasPrefix(fault, "column") && !strings.HasPrefix(fault, "relation")
	})
	if below[schemaItem] == nil && strings.Contains(loaderFaults(t, path, []any{map[string]any{"no_such_word": 1}}), "unknown key") {
		differences = append(differences, fmt.Sprintf("%s: the schema lacks a list of maps", path))
	}
	for step, child := range below {
		differences = append(differences, schemaDifferences(t, child, append(slices.Clone(path), step), words)...)
	}
	return differences
}

func TestSchemaAndLoaderKnowTheSameKeys(t *testing.T) {
	for _, difference := range schemaDifferences(t, compileSchema(t), nil, schemaWords(t)) {
		t.Error(difference)
	}
}

func TestSchemaComparisonSeesAKeyMissingOnEitherSide(t *testing.T) {
	schema := compileSchema(t)
	limit := schema.Properties["service"].Ref.Properties["rate_limit"].Ref
	limit.Properties["size"] = limit.Properties["burst"]
	delete(limit.Properties, "burst")
	differences := schemaDifferences(t, schema.Properties["service"], []string{"service"}, schemaWords(t))
	for _, want := range []string{"[service buckets c]: the schema lacks the key burst", "[service rate_limit]: the loader lacks the key size"} {
		if !slices.Contains(differences, want) {
			t.Errorf("no %q among %q", want, differences)
		}
	}
}

func validateBySchema(t *testing.T, schema *jsonschema.Schema, content io.Reader) error {
	t.Helper()
	var document any
	if err := yaml.NewDecoder(content).Decode(&document); err != nil {
		t.Fatal(err)
	}
	text, err := json.Marshal(document)
	if err == nil {
		document, err = jsonschema.UnmarshalJSON(bytes.NewReader(text))
	}
	if err != nil {
		t.Fatal(err)
	}
	return schema.Validate(document)
}

func TestSchemaAcceptsEveryBuiltinCatalog(t *testing.T) {
	schema := compileSchema(t)
	for _, name := range connectors.Builtins() {
		file, _ := connectors.Builtin(name)
		if err := validateBySchema(t, schema, file.Content); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestSchemaAndLoaderRefuseTheSameMethods(t *testing.T) {
	schema := compileSchema(t)
	for method, valid := range map[string]bool{
		`{get: /c, bound: 5, paging: {style: page, param: p}}`: true,
		`{get: /c, bound: "${BOUND:-5}"}`:                      true,
		`{get: /c, paging: {style: none}}`:                     true,
		`{get: /c, bound: 0}`:                                  false,
		`{get: /c, bound: many}`:                               false,
		`{get: /c, empty_on: [429]}`:                           false,
		`{get: /c, paging: {style: cursor, param: after}}`:     false,
		`{get: /c, paging: {style: link, size_param: n}}`:      false,
		`{get: /c, inputs: c}`:                                 false,
	} {
		text := "{version: 1, name: c, x-anchors: [], relations: {c: {columns: {c: int}, methods: {m: " + method + "}}}}"
		_, loadErr := catalog.Parse(func(string) string { return "" }, catalog.File{Name: "c.yaml", Content: strings.NewReader(text)})
		if schemaErr := validateBySchema(t, schema, strings.NewReader(text)); (schemaErr == nil) != valid || (loadErr == nil) != valid {
			t.Errorf("%s: want valid=%v; the schema says %v, and the loader %v", method, valid, schemaErr, loadErr)
		}
	}
}
