package allrows_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log"
	"strings"

	"github.com/allrows/allrows"
	"github.com/allrows/allrows/catalog"
	"github.com/allrows/allrows/exec/source"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func printRows(rows *allrows.Rows) {
	for row, err := range rows.All() {
		check(err)
		fmt.Println(row)
	}
	check(rows.Close())
}

func Example() {
	db, err := allrows.Open("demo")
	check(err)
	rows, err := db.Query(context.Background(), "SELECT code, name FROM departments WHERE code LIKE :start || '%' ORDER BY code",
		allrows.Options{Params: map[string]allrows.Value{"start": catalog.TextValue("PH")}})
	check(err)

	fmt.Println(rows.Columns(), rows.Guarantee())
	for row, err := range rows.All() {
		check(err)
		fmt.Println(row[0].Text(), row[1].Text())
	}
	check(rows.Close())
	check(db.Close())
	// Output:
	// [code name] proved
	// PHIL Philosophy
	// PHYS Physics
}

func ExampleDB_Plan() {
	db, err := allrows.Open("demo")
	check(err)
	for _, query := range []string{"SELECT name FROM professors", "SELECT student FROM enrolments WHERE course = 'PHYS-101'"} {
		p, err := db.Plan(context.Background(), query, allrows.Options{})
		check(err)
		fmt.Println(p.Answerable, p.Guarantee)
	}
	check(db.Close())
	// Output:
	// yes proved
	// no checked
}

func ExampleDB_Query_errors() {
	db, err := allrows.Open("demo")
	check(err)
	explain := func(query string, options allrows.Options) {
		var (
			input      allrows.InputError
			noPlan     *allrows.NoPlanError
			incomplete *allrows.IncompleteError
		)
		switch rows, err := db.Query(context.Background(), query, options); {
		case errors.As(err, &input):
			fmt.Println("bad SQL at column", input[0].Column)
		case errors.As(err, &noPlan):
			fmt.Println("refused, as the best plan is", noPlan.Plan.Guarantee)
		case errors.As(err, &incomplete):
			fmt.Println("incomplete:", incomplete.Reason)
		case err != nil:
			fmt.Println("the service or the machine failed:", err)
		default:
			printRows(rows)
		}
	}
	const crowded = "SELECT student FROM enrolments WHERE course = 'MATH-101'"
	explain("SELECT nam FROM professors", allrows.Options{})
	explain(crowded, allrows.Options{RequireProof: true})
	explain(crowded, allrows.Options{})
	explain("SELECT title FROM courses", allrows.Options{MaxRequests: 1})
	check(db.Close())
	// Output:
	// bad SQL at column 8
	// refused, as the best plan is checked
	// incomplete: cut
	// incomplete: budget
}

func ExampleTable() {
	db, err := allrows.Config{
		Catalogs: []string{"demo"},
		Tables:   []allrows.Table{{Name: "visits", Path: "examples/install/testdata/visits.csv"}},
	}.Open()
	check(err)
	rows, err := db.Query(context.Background(), "SELECT badge, name FROM visits JOIN departments USING (code) ORDER BY badge", allrows.Options{})
	check(err)
	printRows(rows)
	check(db.Close())
	// Output:
	// ['007' 'Physics']
	// ['012' 'Music']
}

func ExampleSourceFunc() {
	const schema = `
version: 1
name: ops
relations:
  deploys:
    columns: {app: text, at: time}
    methods:
      by_app: {inputs: [app]}`
	deploys := map[string][]string{"web": {"2026-01-31T10:30:00+01:00", "20260130T2200Z"}, "mail": {"2026-01-02"}}

	fetch := func(_ context.Context, request source.Request) (page source.Page, err error) {
		app := request.Fixed[0].Values[0]
		for _, at := range deploys[app.Text()] {
			values := map[string]allrows.Value{"app": app, "at": catalog.TextValue(at)}
			var row []allrows.Value
			for _, column := range request.Columns {
				row = append(row, values[column.Name])
			}
			page.Rows = append(page.Rows, row)
		}
		return page, nil
	}
	db, err := allrows.Config{
		Files:   []catalog.File{{Name: "ops.yaml", Content: strings.NewReader(schema)}},
		Sources: map[string]source.Source{"ops": allrows.SourceFunc(fetch)},
	}.Open()
	check(err)
	rows, err := db.Query(context.Background(), "SELECT at FROM deploys WHERE app = 'web' ORDER BY at", allrows.Options{})
	check(err)
	printRows(rows)
	check(db.Close())
	// Output:
	// ['2026-01-30T22:00:00Z']
	// ['2026-01-31T09:30:00Z']
}

func Example_databaseSQL() {
	db, err := sql.Open("allrows", "demo")
	check(err)
	var name string
	check(db.QueryRowContext(context.Background(), "SELECT name FROM departments WHERE code = :code", sql.Named("code", "GEOL")).Scan(&name))
	fmt.Println(name)
	check(db.Close())
	// Output: Geology
}
