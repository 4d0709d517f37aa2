// This program is built as a module of its own, against a clone of allrows.
package main

import (
	"context"
	"database/sql"
	"fmt"
	"log"

	"github.com/allrows/allrows"
)

func main() {
	db, err := allrows.Open("demo")
	if err != nil {
		log.Fatal(err)
	}
	rows, err := db.Query(context.Background(), "SELECT count(*) FROM courses", allrows.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for row, err := range rows.All() {
		fmt.Println(row[0].Int(), rows.Guarantee(), err)
	}
	var staff int
	err = sql.OpenDB(db.Connector(allrows.Options{})).QueryRow("SELECT count(*) FROM directory").Scan(&staff)
	fmt.Println(staff, err)
}
