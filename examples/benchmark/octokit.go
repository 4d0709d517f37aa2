package main

import (
	_ "embed"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"

	"github.com/allrows/allrows"
	"github.com/allrows/allrows/catalog"
)

//go:embed octokit.mjs
var octokitScript []byte

// octokit runs once, as both sides spend their time waiting for GitHub's limit on searches.
func (b *bench) octokit() error {
	if os.Getenv("ALLROWS_NODE_MODULES") == "" {
		fmt.Println("  skipped: run .ci/install-packages DIR, and set ALLROWS_NODE_MODULES to DIR/node_modules")
		return nil
	}
	script := filepath.Join(b.folder, "octokit.mjs")
	db, err := allrows.Open("github")
	if err := errors.Join(err, os.WriteFile(script, octokitScript, 0o600)); err != nil {
		return err
	}
	relations := db.Catalogs()[0].Relations
	search := relations[slices.IndexFunc(relations, func(r *catalog.Relation) bool { return r.Name == "search_issues" })]
	for _, matching := range []int{900, 2500} {
		random := rand.New(rand.NewPCG(1, 1))
		s, err := b.serve("github", "", map[string][]row{search.Name: series(matching, func(i int) row { return searchHit(search, i, random) })})
		if err != nil {
			return err
		}
		s.latency = roundTrip
		ours, ourErr := b.measure(s, b.allrows, "query", "-c", "github", "--format", "jsonl", "SELECT id, title FROM search_issues WHERE query = 'crash'")
		theirs, theirErr := b.measure(s, "node", script, "crash")
		s.Close()
		if err := errors.Join(ourErr, theirErr); err != nil {
			return err
		}
		if ours.rows != matching || matching < searchCap && ours.digest != theirs.digest {
			return fmt.Errorf("of %d rows, allrows has %d and Octokit %d, or they differ", matching, ours.rows, theirs.rows)
		}
		fmt.Printf("  %d rows match\n    allrows: %v\n    Octokit: %v\n", matching, ours, theirs)
	}
	return nil
}

func searchHit(search *catalog.Relation, id int, random *rand.Rand) row {
	values := make(row, len(search.Columns))
	for i, column := range search.Columns {
		switch {
		case column.Name == "query":
			values[i] = text("crash")
		case column.Name == "repo":
			values[i] = text("acme/site")
		case column.Nullable:
		case column.Values != nil:
			values[i] = column.Values[0]
		case column.Type == catalog.Int:
			values[i] = number(id + 1)
		case column.Type == catalog.Time:
			values[i] = recentTime(random)
		case column.Type == catalog.JSON:
			values[i] = text("[]")
		default:
			values[i] = text("%s %d", column.Name, id)
		}
	}
	return values
}
