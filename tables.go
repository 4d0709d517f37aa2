package allrows

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/allrows/allrows/catalog"
	"github.com/allrows/allrows/catalog/diag"
	"github.com/allrows/allrows/connectors/tablefile"
	"github.com/allrows/allrows/exec/source"
	"github.com/allrows/allrows/synth"
	"github.com/allrows/allrows/synth/plan"
)

// Table names a CSV, TSV or JSON Lines file that queries can read as a relation.
type Table = tablefile.File

// localName is the catalog that holds the tables.
const localName = "local"

// Unicode classes are slow to compile, and most runs have no table.
var tableName = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[\pL_][\pL\pN_-]*$`) })

// localTable is a file that has been read.
type localTable struct {
	*tablefile.Table
	file Table
}

// addTables reads the files, and adds the catalog of them.
func (db *DB) addTables(files []Table) error {
	if len(files) == 0 {
		return nil
	}
	var faults diag.List
	fail := func(file, format string, args ...any) {
		faults = append(faults, diag.Error{Position: diag.Position{File: file}, Message: fmt.Sprintf(format, args...)})
	}
	if at := slices.IndexFunc(db.catalogs, func(c *catalog.Catalog) bool { return strings.EqualFold(c.Name, localName) }); at >= 0 {
		fail(db.catalogs[at].At.File, "the name %q is taken by the local tables; rename this catalog", localName)
	}
	for i, file := range files {
		if !tableName().MatchString(file.Name) {
			fail(file.Path, "%.80q cannot name a table; start with a letter, and use letters, digits, _ and -", file.Name)
			continue
		}
		if slices.ContainsFunc(files[:i], func(other Table) bool { return strings.EqualFold(other.Name, file.Name) }) {
			fail(file.Path, "two tables are named %q", file.Name)
		}
		table, err := file.Read()
		if more := (diag.List)(nil); errors.As(err, &more) {
			faults = append(faults, more...)
			continue
		}
		var names []string
		for _, column := range table.Columns {
			names = append(names, column.Name)
		}
		for name := range file.Types {
			if !containsFold(names, name) {
				fail(file.Path, "a type is stated for an %s", diag.Unknown("column", name, names))
			}
		}
		db.tables = append(db.tables, localTable{table, file})
	}
	db.local = localCatalog(db.tables, nil)
	db.catalogs = append(db.catalogs, db.local)
	return faults.Err()
}

func containsFold(names []string, name string) bool {
	return slices.ContainsFunc(names, func(other string) bool { return strings.EqualFold(other, name) })
}

// localColumn is a column of one of a DB's tables, by their places.
type localColumn struct{ table, column int }

// localCatalog gives each table one method, without a bound, that lists it. With no key, duplicate rows count.
func localCatalog(tables []localTable, asText []localColumn) *catalog.Catalog {
	c := &catalog.Catalog{Name: localName, Description: "Tables read from files."}
	for t, table := range tables {
		at := diag.Position{File: table.file.Path}
		relation := &catalog.Relation{Catalog: c, Name: table.file.Name, Description: "Read from " + table.file.Path + "."}
		for i, read := range table.Columns {
			column := &catalog.Column{Domain: catalog.Domain{Type: read.Type}, Name: read.Name, Index: i, Nullable: read.HasNull, At: at}
			if slices.Contains(asText, localColumn{t, i}) {
				column.Type = catalog.Text
			}
			relation.Columns = append(relation.Columns, column)
		}
		relation.Methods = []*catalog.Method{{Relation: relation, Name: "file", At: at, Returns: relation.Columns, Estimate: max(len(table.Rows), 1)}}
		c.Relations = append(c.Relations, relation)
	}
	return c
}

// table returns the file behind a relation, or nil if it is a service's.
func (db *DB) table(r *catalog.Relation) *localTable {
	if r == nil || db.local == nil || r.Catalog != db.local {
		return nil
	}
	return &db.tables[slices.Index(db.local.Relations, r)]
}

// page holds all the rows. Were they in several pages, a duplicate would be taken for a row that moved.
func (t *localTable) page(columns []*catalog.Column) source.Page {
	rows, cells := make([][]Value, len(t.Rows)), make([]Value, 0, len(t.Rows)*len(columns))
	for n, row := range t.Rows {
		for _, column := range columns {
			cells = append(cells, row[column.Index])
		}
		rows[n] = cells[len(cells)-len(columns):]
	}
	return source.Page{Rows: rows}
}

// adviseTypes finds the columns whose inferred type is all that keeps them from supplying a text input: to SQLite 7 equals
// '007', so asking a service for '7' could miss a row. It leaves the change to the user, since text sorts otherwise.
func (db *DB) adviseTypes(ctx context.Context, sql string, planning synth.Options, p *plan.Plan) {
	const mostTried = 32
	var suspects []localColumn
	lower := strings.ToLower(sql)
	for t, table := range db.tables {
		stated := slices.Collect(maps.Keys(table.file.Types))
		for i, column := range table.Columns {
			used := strings.Contains(lower, strings.ToLower(column.Name)) || strings.Contains(lower, "natural")
			if used && column.Type != catalog.Text && !containsFold(stated, column.Name) && len(suspects) < mostTried {
				suspects = append(suspects, localColumn{t, i})
			}
		}
	}
	if p.Guarantee == plan.Proved || suspects == nil {
		return
	}
	planning.Explain, planning.Advise, planning.Timeout = false, false, min(cmp.Or(planning.Timeout, time.Second), time.Second)
	guarantee := func(asText []localColumn) plan.Guarantee {
		catalogs := slices.Clone(db.catalogs)
		catalogs[slices.Index(catalogs, db.local)] = localCatalog(db.tables, asText)
		if tried, err := synth.Plan(ctx, catalogs, sql, planning); err == nil {
			return tried.Guarantee
		}
		return plan.None
	}
	best := guarantee(suspects)
	if best == plan.None || best == p.Guarantee {
		return
	}
	var changes []string
	for i := len(suspects) - 1; i >= 0; i-- {
		if without := slices.Delete(slices.Clone(suspects), i, i+1); guarantee(without) == best {
			suspects = without
			continue
		}
		table := db.tables[suspects[i].table]
		column := table.Columns[suspects[i].column]
		changes = append(changes, fmt.Sprintf("read %s.%s as text and not as %s, with --table-type %q",
			table.file.Name, column.Name, column.Type, table.file.Name+"."+column.Name+"=text"))
	}
	p.Advice = slices.Insert(p.Advice, 0, plan.Advice{Changes: changes, Guarantee: best})
}
