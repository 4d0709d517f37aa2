// Package tablefile reads a table from a CSV, TSV or JSON Lines file, as people and spreadsheets save them.
//
// What a file marks, it follows. What it has to work out, it owns to in a warning. What is ambiguous is an error.
// docs/cli.md gives the rules.
package tablefile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/allrows/allrows/catalog"
	"github.com/allrows/allrows/catalog/diag"
)

const (
	mostBytes   = 64 << 20
	mostRows    = 1_000_000
	mostColumns = 1000 // as in a catalog
	mostCells   = 10_000_000
)

// File says where a table is. The fields after Path are needed only where the file leaves room for doubt.
type File struct {
	// Name is the table's name in SQL. Where it is set, messages name the flags of the command that set the fields below.
	Name string
	Path string
	// Types states the types of some columns, by their names in any case. The others are inferred.
	// A name that the file lacks is ignored.
	Types map[string]catalog.Type
	// Encoding is a name such as windows-1251 or shift_jis. A byte-order mark overrides it.
	Encoding string
	// Delimiter is one character, "tab", or "none" for a file of one column.
	Delimiter string
	// Header is the line that names the columns, from 1. If it is negative there is none, and they are column1, column2...
	Header int
	// NoQuotes says that a quotation mark is a character like any other.
	NoQuotes bool
}

// Table is what a file holds.
type Table struct {
	Columns []Column
	// Rows holds the rows in the file's order, duplicates too.
	Rows [][]catalog.Value
	// Warnings says where the file might have been meant otherwise than it was read.
	Warnings []string
}

// Column is one column of a table.
type Column struct {
	Name    string
	Type    catalog.Type
	HasNull bool
}

// cellKind is what the file itself says of a value.
type cellKind uint8

const (
	absent    cellKind = iota
	untyped            // as all are in CSV
	jsonText           // a string
	jsonPlain          // a number, true or false
	jsonTree           // an object or an array
)

type cell struct {
	text string
	kind cellKind
}

// record is a row of the file. It may have fewer cells than there are columns.
type record struct {
	line       int
	cells      []cell
	afterBlank bool
	mayBeRows  bool // its quotes join lines that would each fit as a row
}

func (r record) at(column int) cell {
	if column < len(r.cells) {
		return r.cells[column]
	}
	return cell{}
}

type reader struct {
	File
	delimiter string // empty for JSON
	warnings  []string
}

// Read reads the whole file. Its error is a [diag.List].
func (f File) Read() (*Table, error) {
	r := &reader{File: f}
	data, err := r.load()
	if err != nil {
		return nil, err
	}
	text, err := r.decode(data)
	if err != nil {
		return nil, err
	}
	read := r.readDelimited
	switch start := strings.TrimSpace(text); {
	case start == "":
		return nil, r.fault(0, "the file is empty; a table needs at least the names of its columns")
	case strings.HasPrefix(start, "```"):
		return nil, r.fault(lineAt(text, strings.Index(text, "```")), "this is a Markdown code fence; remove it, and the one that closes it")
	case r.hasExtension(".jsonl", ".ndjson", ".json") || startsAsJSON().MatchString(start):
		read = r.readJSON
	}
	names, records, err := read(text)
	if err != nil {
		return nil, err
	}
	table, err := r.typed(names, records)
	if err != nil {
		return nil, err
	}
	table.Warnings = r.warnings
	return table, nil
}

var startsAsJSON = lazily(`^(\[\s*)?\{\s*"`)

func (r *reader) hasExtension(extensions ...string) bool {
	return slices.Contains(extensions, strings.ToLower(filepath.Ext(r.Path)))
}

func (r *reader) load() ([]byte, error) {
	file, err := os.Open(r.Path)
	if err != nil {
		return nil, r.fault(0, "cannot read the table: %v", errors.Unwrap(err))
	}
	defer file.Close() //nolint:errcheck // it is only read
	data, err := io.ReadAll(io.LimitReader(file, mostBytes+1))
	if err != nil {
		return nil, r.fault(0, "cannot read the table: %v", errors.Unwrap(err))
	}
	if len(data) > mostBytes {
		return nil, r.fault(0, "the file is larger than %d MiB, the limit for a table; keep only the rows and columns that the query needs", mostBytes>>20)
	}
	return data, nil
}

func (r *reader) checkSize(line, rows, columns int) error {
	const advice = "; keep only those that the query needs"
	switch {
	case columns > mostColumns:
		return r.fault(line, "a table can have at most %d columns"+advice, mostColumns)
	case rows > mostRows:
		return r.fault(line, "a table can have at most %d rows"+advice, mostRows)
	case rows*columns > mostCells:
		return r.fault(line, "a table can have at most %d cells"+advice, mostCells)
	}
	return nil
}

// checkNames refuses names that SQL could not tell apart.
func (r *reader) checkNames(line int, names []string) error {
	seen := map[string]int{}
	for i, name := range names {
		if first, again := seen[strings.ToLower(name)]; again {
			return r.fault(line, "columns %d and %d are both named %.80q, case aside; rename one", first+1, i+1, name)
		}
		if diag.Printable(name) != name {
			return r.fault(line, "the name %.80q holds a control character; rename the column", name)
		}
		seen[strings.ToLower(name)] = i
	}
	return nil
}

func lineAt(text string, offset int) int { return strings.Count(text[:offset], "\n") + 1 }

func (r *reader) remark(line int, format string, args ...any) diag.Error {
	return diag.Error{Position: diag.Position{File: r.Path, Line: line, Column: 1}, Message: fmt.Sprintf(format, args...)}
}

func (r *reader) fault(line int, format string, args ...any) error {
	return diag.List{r.remark(line, format, args...)}
}

func (r *reader) warn(line int, format string, args ...any) {
	r.warnings = append(r.warnings, r.remark(line, format, args...).Error())
}

// orOption words a way to settle a doubt without changing the file.
func (r *reader) orOption(key string, value any) string {
	if r.Name == "" {
		return ""
	}
	return fmt.Sprintf(", or add --table-option %s.%s=%v", r.Name, key, value)
}

func (r *reader) orType(column string, t catalog.Type) string {
	if r.Name == "" {
		return ""
	}
	setting := fmt.Sprintf("%s.%s=%s", r.Name, column, t)
	if !plainWord().MatchString(column) {
		setting = "'" + strings.ReplaceAll(setting, "'", `'\''`) + "'"
	}
	return ", or add --table-type " + setting
}

var plainWord = lazily(`^\w+$`)
