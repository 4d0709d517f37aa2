package exec_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/allrows/allrows"
	"github.com/allrows/allrows/catalog"
	"github.com/allrows/allrows/connectors/mock"
	"github.com/allrows/allrows/exec/source"
)

const shelves = head + `
  shelves:
    columns: {id: int}
    keys: [[id]]
    methods: {list: {get: /shelves, estimate: 500}}
  books:
    columns: {id: int, shelf: int}
    keys: [[id]]
    references: [{columns: [shelf], relation: shelves, to: [id]}]
    methods:
      search: {get: /books, bound: 20, estimate: 5}
      by_shelf: {inputs: [shelf], get: "/shelves/{shelf}/books", bound: 10, estimate: 2}
`

func library(books int) database {
	return database{"shelves": series(5, func(i int) []int { return []int{i} }), "books": series(books, func(i int) []int { return []int{i, 1 + i%5} })}
}

func TestACutMethodIsPlannedAround(t *testing.T) {
	w := newWorld(t, shelves, nil)
	for books, requests := range map[int]int{19: 1, 20: 7, 45: 7} {
		got, err := w.serve(library(books)).query("SELECT id FROM books", allrows.Options{})
		if err != nil || len(got) != books || len(w.requests()) != requests {
			t.Errorf("%d books: got %d rows, %v, from %v", books, len(got), err, w.requests())
		}
	}
	got, err := w.serve(library(46)).query("SELECT id FROM books", allrows.Options{})
	refused(t, got, err, source.Cut, "books.search returned 20 rows, its bound")
}

func TestARequestUnderWayAtACutIsNotMadeAgain(t *testing.T) {
	w := newWorld(t, shelves+`
  notes:
    columns: {id: int}
    keys: [[id]]
    methods: {list: {get: /notes}}
`, nil)
	const query = "SELECT id FROM books UNION ALL SELECT id FROM notes"
	data := library(20)
	data["notes"] = []row{{number(7)}}
	service := w.mock(data, mock.Options{})
	// The notes are asked for before the cut shows, and are held back until the next plan has begun.
	holdNotes := func() {
		asked, ask := context.WithCancel(t.Context())
		replanned, replan := context.WithCancel(t.Context())
		t.Cleanup(func() { ask(); replan() })
		w.handle(http.HandlerFunc(func(out http.ResponseWriter, r *http.Request) {
			switch r.URL.Path {
			case "/books":
				<-asked.Done()
			case "/shelves":
				replan()
			case "/notes":
				ask()
				select {
				case <-replanned.Done():
				case <-r.Context().Done():
				}
			}
			service.ServeHTTP(out, r)
		}))
	}
	holdNotes()
	got, err := w.query(query, allrows.Options{})
	if err != nil || len(got) != 21 || len(w.requests()) != 8 {
		t.Errorf("got %d rows, %v, from %v; want 21 from 8 requests", len(got), err, w.requests())
	}
	// With no next plan the notes never come, and the refusal must not wait for them.
	holdNotes()
	got, err = w.query(query, allrows.Options{MaxRequests: 2})
	refused(t, got, err, source.Cut, "books.search returned 20 rows")
}

func TestOnlyTheBindingsThatWereCutTakeAnotherRoute(t *testing.T) {
	w := newWorld(t, head+`
  books:
    columns: {id: int, shelf: int}
    keys: [[id]]
    methods:
      quick: {inputs: [shelf], get: "/quick/{shelf}", bound: 10, estimate: 1}
      slow: {inputs: [shelf], get: "/slow/{shelf}", bound: 100, estimate: 45, paging: {style: link, size: 15}}
`, nil).serve(database{"books": series(14, func(i int) []int { return []int{i, min(i, 3)} })})
	got, err := w.query("SELECT id FROM books WHERE shelf IN (1, 2, 3)", allrows.Options{})
	if want := "[/quick/1 /quick/2 /quick/3 /slow/3]"; err != nil || len(got) != 14 || fmt.Sprint(sorted(w.requests())) != want {
		t.Errorf("got %v, %v, from %v; want 14 rows from %s", got, err, w.requests(), want)
	}
}

func TestAProvedStepTriesACheaperBoundedRouteFirst(t *testing.T) {
	w := newWorld(t, strings.Replace(shelves, "bound: 10, ", "", 1), nil)
	for books, requests := range map[int]int{19: 2, 20: 7} {
		got, err := w.serve(library(books)).query("SELECT id FROM books", allrows.Options{RequireProof: true})
		if err != nil || len(got) != books || len(w.requests()) != requests {
			t.Errorf("%d books: got %d rows, %v, from %v", books, len(got), err, w.requests())
		}
	}
}

// A team's members are also its club's seats, which are slower to list. Only that route needs the team's club.
const seats = head + `
  teams:
    columns: {id: int, club: int}
    keys: [[id], [club]]
    methods: {list: {get: /teams, estimate: 20}}
  members:
    columns: {team: int, person: {type: int}, rank: int}
    keys: [[team, person]]
    references: [{columns: [team], relation: teams, to: [id]}]
    methods: {by_team: {inputs: [team], get: "/members/{team}", rows: data, bound: 4, estimate: 1}}
  seats:
    columns: {club: int, person: {type: int}, rank: int}
    keys: [[club, person]]
    methods: {by_club: {inputs: [club], get: "/seats/{club}", bound: 9, estimate: 6, paging: {style: link, size: 5}}}
rules:
  - members(team=t, person=p, rank=r), teams(id=t, club=c) -> seats(club=c, person=p, rank=r)
  - seats(club=c, person=p, rank=r), teams(id=t, club=c) -> members(team=t, person=p, rank=r)
`

// league has a team of each size. Team i is club 100+i.
func league(sizes ...int) database {
	data := database{"teams": series(len(sizes), func(i int) []int { return []int{i, 100 + i} })}
	for i, size := range sizes {
		data["members"] = append(data["members"], series(size, func(p int) []int { return []int{i + 1, p, (i + p) % 5} })...)
		data["seats"] = append(data["seats"], series(size, func(p int) []int { return []int{i + 101, p, (i + p) % 5} })...)
	}
	return data
}

func (w *world) requestsTo(prefix string) []string {
	return sorted(slices.DeleteFunc(w.requests(), func(path string) bool { return !strings.HasPrefix(path, prefix) }))
}

func repeats(requests []string) bool { return len(slices.Compact(sorted(requests))) < len(requests) }

func TestOnlyTheBindingsThatWereCutGoThroughOtherRelations(t *testing.T) {
	w := newWorld(t, seats, nil).serve(league(1, 2, 4, 3, 1, 4, 2, 0, 1, 3))
	got, err := w.query("SELECT count(*), sum(rank) FROM members", allrows.Options{})
	if err != nil || fmt.Sprint(got) != "[[21 41]]" || fmt.Sprint(w.requestsTo("/seats")) != "[/seats/103 /seats/106]" || len(w.requests()) != 13 {
		t.Errorf("got %v, %v, from %v", got, err, w.requests())
	}
}

func TestAMethodThatIsCutForMostBindingsIsSetAside(t *testing.T) {
	w := newWorld(t, strings.Replace(seats, "concurrency: 8", "concurrency: 1", 1), nil).serve(league(slices.Repeat([]int{4}, 200)...))
	var report allrows.Report
	got, err := w.query("SELECT count(*) FROM members", allrows.Options{Report: &report})
	if err != nil || fmt.Sprint(got) != "[[800]]" || len(w.requestsTo("/members")) > 50 || repeats(w.requests()) {
		t.Errorf("got %v, %v, from %v", got, err, report.ByMethod)
	}
}

func TestAMethodWithoutABoundIsPlannedAroundWhenItOwnsToACut(t *testing.T) {
	yaml := strings.Replace(seats, "bound: 4", "truncated: cut", 1)
	got, err := newWorld(t, yaml, nil).handle(replies{
		"/teams": `[{"id": 1, "club": 101}]`, "/members/1": `{"data": [{"person": 1, "rank": 1}], "cut": true}`,
		"/seats/101": `[{"person": 1, "rank": 1}, {"person": 2, "rank": 1}]`,
	}).query("SELECT person FROM members WHERE team = 1", allrows.Options{})
	if err != nil || fmt.Sprint(sorted(got)) != "[[1] [2]]" {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestAWayRoundThatLacksARowOfTheCutAccessIsRefused(t *testing.T) {
	data := league(1, 4, 1, 1)
	data["seats"] = slices.Delete(data["seats"], 1, 2)
	got, err := newWorld(t, seats, nil).serve(data).query("SELECT person FROM members", allrows.Options{})
	refused(t, got, err, source.Contradiction, "members.by_team for team=2 was cut", "person=1")
}

func TestALaterPlanCannotRestOnWhatAnEarlierOneSawToBeFalse(t *testing.T) {
	const yaml = head + `
  books:
    columns: {id: int, state: {type: text, values: [new, used]}}
    keys: [[id]]
    methods:
      search: {get: /books, bound: 2, estimate: 1}
      by_state: {inputs: [state], get: "/books/{state}", bound: 10, estimate: 8}
`
	got, err := newWorld(t, yaml, nil).handle(replies{
		"/books": `[{"id": 1, "state": "new"}, {"id": 2, "state": "lost"}]`, "/books/new": `[{"id": 1}]`, "/books/used": `[]`,
	}).query("SELECT id, state FROM books", allrows.Options{})
	refused(t, got, err, source.Contradiction, "books.state is 'lost'")
}

// Whichever accesses are cut, the ways round give SQLite's rows and make no request twice.
func TestWaysRoundAgreeWithSQLite(t *testing.T) {
	queries := []string{
		"SELECT team, person, rank FROM members",
		"SELECT DISTINCT person FROM members WHERE team IN (1, 2, 3, 4)",
		"SELECT t.id, count(m.person) FROM teams t LEFT JOIN members m ON m.team = t.id GROUP BY 1",
		"SELECT a.team, b.rank FROM members a JOIN members b ON b.team = a.team + 1 AND b.person = a.person",
		"SELECT id FROM teams t WHERE NOT EXISTS (SELECT 1 FROM members WHERE team = t.id AND rank = 3)",
		"SELECT team, person FROM members WHERE rank BETWEEN 1 AND 3 ORDER BY rank DESC, team, person LIMIT 7",
		"SELECT DISTINCT person COLLATE BINARY FROM members",
	}
	variants := []*strings.Replacer{
		strings.NewReplacer(),
		strings.NewReplacer("bound: 4", `bound: 4, order: {column: rank, direction: desc}, paging: {style: link, size: 2}`),
		strings.NewReplacer("bound: 4", `bound: 2, range: {column: rank, min: 0, max: 4, query: {from: "{low}", to: "{high}"}}`),
		strings.NewReplacer(`"/members/{team}"`, `/members, query: {ids: "{team}"}, batch: {input: team, size: 3}`),
		// A rule says nothing of spelling, so that needs a lookup.
		strings.NewReplacer("{type: int}", "{type: text, collate: nocase}", "{by_team:", `{one: {inputs: [team, person], get: "/member/{team}/{person}"}, by_team:`),
	}
	outcomes := map[string]int{}
	for seed := range uint64(140) {
		random := rand.New(rand.NewPCG(seed, 5))
		sizes := make([]int, 8)
		for i := range sizes {
			sizes[i] = random.IntN(4 + random.IntN(7))
		}
		yaml, sql, data := variants[seed%5].Replace(seats), queries[seed%7], league(sizes...)
		for _, r := range slices.Concat(data["members"], data["seats"]) {
			if strings.Contains(yaml, "nocase") {
				r[1] = catalog.TextValue(fmt.Sprint([]string{"p", "P"}[r[0].Int()%2], r[1]))
			}
		}
		w := newWorld(t, yaml, nil)
		got, err := w.handle(w.mock(data, mock.Options{Seed: seed})).query(sql, allrows.Options{})
		want := newOracle(t, w.Catalogs()[0], data).query(sql)
		var gap *allrows.IncompleteError
		switch {
		case errors.As(err, &gap) && gap.Reason == source.Cut && slices.Max(sizes) >= 9:
			outcomes["cut"]++
		case err != nil || !slices.Equal(sorted(got), sorted(want)) || repeats(w.requests()):
			t.Errorf("seed %d: %s\ngot  %v, %v\nwant %v\n%v", seed, sql, got, err, want, w.requests())
		case len(w.requestsTo("/seats")) > 0:
			outcomes["round"]++
		}
	}
	if outcomes["round"] < 50 || outcomes["cut"] == 0 {
		t.Errorf("too few runs were cut to show anything: %v", outcomes)
	}
}
