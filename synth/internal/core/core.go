// Package core holds cores: the parts of a query that must be fetched whole.
package core

import "github.com/allrows/allrows/catalog"

// Core asks for a table that has every row of Wanted and only rows of Allowed. Each is a union.
//
// For a plain join the two are the same. For a subquery or the right side of a LEFT JOIN, Wanted adds what is
// known of the rows that can matter, and so supplies inputs, while Allowed leaves the planner free to ignore it.
type Core struct {
	Name    string // of its table in the remainder
	Columns []Column
	Wanted  []Query
	Allowed []Query
	Filters []Condition // true of every row that matters; applying them early only saves work
	Bounds  []Bound
	Keys    []Key // that keep duplicates apart
	Repeats []Repeat
	// TakesDistinct says that with DISTINCT in the query, no column would be needed to keep duplicates apart.
	TakesDistinct bool
	Order         []Ordering // set where only the first rows in this order matter
}

// Column is a column of a core's table.
type Column struct {
	catalog.Domain
	Name string
	// Exact is set where two spellings of a nocase value make two rows.
	Exact bool
	// Read says that the remainder reads it, and Counts that it is there to keep duplicates apart.
	Read, Counts bool
}

// Query is a conjunctive query.
type Query struct {
	Tables []*Table
	Atoms  []Atom
	Head   []Output
}

// Table is one use of a relation.
type Table struct {
	Alias    string
	Relation *catalog.Relation
	// Computed is set where Relation is made up, and its rows come from SQLite and not from a service.
	Computed *Computation
}

// Computation gives the rows of a made-up relation. The SQL reads its inputs, if any, as columns f0, f1...
// of the table "input", and returns them before its outputs.
type Computation struct {
	SQL   string
	Text  string // as the user wrote it
	Cores []*Core
}

// Field is a column of one use of a relation.
type Field struct {
	Table  *Table
	Column *catalog.Column
	// Spelled is the exact text of a nocase column. Otherwise the field is its value up to case.
	Spelled bool
}

func (f Field) String() string { return f.Table.Alias + "." + f.Column.Name }

// Exactly returns the field as SQL reads it.
func (f Field) Exactly() Field {
	f.Spelled = f.Column.NoCase
	return f
}

// Output is a field, or else a constant.
type Output struct {
	Field    Field
	Constant catalog.Value
}

// AtomKind is what an atom says of its field. Each kind also says that the field is not NULL.
type AtomKind int

// The kinds of atom.
const (
	NotNull AtomKind = iota
	Equal            // to Other
	OneOf            // of Values
)

// Atom is a condition that a proof can use.
type Atom struct {
	Kind   AtomKind
	Field  Field
	Other  Field
	Values []catalog.Value
}

// Condition is an SQL expression that reads Fields as f0, f1...
type Condition struct {
	SQL    string
	Text   string // as the user wrote it
	Fields []Field
}

// Bound limits a field by a constant SQL expression.
type Bound struct {
	Field         Field
	SQL           string
	Upper, Strict bool
}

// Key is a key of a relation.
type Key struct {
	Relation *catalog.Relation
	*catalog.Dependency
}

// Repeat marks the columns of a core that hold one row of a relation without a key, where SQL counts duplicates.
type Repeat struct {
	Relation *catalog.Relation
	Columns  []int // one for each column of the relation
}

// Ordering is a term of ORDER BY.
type Ordering struct {
	Condition
	Direction string
	Plain     bool // the expression is its one field
}
