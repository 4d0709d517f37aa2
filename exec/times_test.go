package exec_test

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/allrows/allrows"
	"github.com/allrows/allrows/catalog"
)

func TestTimesCompareAsInstants(t *testing.T) {
	w := newWorld(t, head+"  events: {columns: {id: int, at: time, day: date}, keys: [[id]], methods: {list: {get: /events}}}", nil)
	w.handle(http.HandlerFunc(func(out http.ResponseWriter, _ *http.Request) {
		_, _ = fmt.Fprint(out, `[{"id": 1, "at": "2026-01-30T23:59:59.5Z", "day": "2026-01-30"},
			{"id": 2, "at": "2026-01-31T01:00:00+01:00", "day": "2026-01-31"}, {"id": 3, "at": "2026-01-31T00:00:00.25Z", "day": "2026-02-01"}]`)
	}))
	for condition, want := range map[string]string{
		"at = '2026-01-31'":                      "[[2]]",
		"at <= '2026-01-31'":                     "[[1] [2]]",
		"at > '2026-01-30 19:00-05:00'":          "[[3]]",
		"at IN ('20260131T000000Z', '2025')":     "[[2]]",
		"at >= datetime('2026-01-30', '+1 day')": "[[2] [3]]",
		"id = (SELECT 1 WHERE (SELECT max(coalesce(at, '')) FROM events) LIKE '%00.25Z')":                                                 "[[1]]",
		"(SELECT substr(max(ifnull(at, day)), 1, 7) = '2026-01-01' FROM events)":                                                          "[]",
		"id = (SELECT count(*) FROM (SELECT DISTINCT iif(date('2025-01-01') < at, substr('2026-01-01', 1, 1 + 3 * id), '') FROM events))": "[[3]]",
		"'2026-01-31' IN ((SELECT ifnull(at, day) FROM events)) AND id = 1":                                                               "[[1]]",
		"nullif(iif(id = 1, 1, at), 1.0) IS NULL":                                                                                         "[[1]]",
		"(SELECT 20260131) <= at AND ifnull(at, day) > 2026":                                                                              "[[2] [3]]",
		"id IN (SELECT id FROM (SELECT id, max(at) m FROM events GROUP BY id) WHERE m = 20260131)":                                        "[[2]]",
		"at >= CASE WHEN 'x' = 'X' COLLATE NOCASE THEN '2026-01-31 00:00:00.1' END":                                                       "[[3]]",
		"at != '' AND coalesce(at, 0) > 0 AND coalesce(at, 0) IS TRUE":                                                                    "[[1] [2] [3]]",
		"id IN (SELECT rank() OVER (ORDER BY max(at)DESC) FROM events)":                                                                   "[[1]]",
		"day = at":                                      "[[2]]",
		"day = '2026-01-31T00:00:00Z'":                  "[[2]]",
		"day < '2026-02'":                               "[[1] [2]]",
		"date(at) = '2026-01-31'":                       "[[2] [3]]",
		"at = (SELECT max(at) FROM events)":             "[[3]]",
		"at < date('now', '+99 years')":                 "[[1] [2] [3]]",
		"coalesce(at, day) >= '20260131'":               "[[2] [3]]",
		"'2026-01-31 00:00' < CASE WHEN id THEN at END": "[[3]]",
		"(SELECT max(at) FROM events e WHERE e.id = events.id) > '2026-01-31 00:00'":                           "[[3]]",
		"id IN (SELECT id FROM events GROUP BY id HAVING max(at) BETWEEN '2026-01-30 23:59' AND '2026-01-31')": "[[1] [2]]",
		"id IN (SELECT id FROM (SELECT id, max(at) m FROM events GROUP BY id) WHERE m IN ('2026-01-31'))":      "[[2]]",
		"id = (SELECT id FROM (SELECT id, max(at) m FROM events GROUP BY id ORDER BY m DESC LIMIT 1))":         "[[3]]",
		"at = (SELECT max(ifnull(at, day)) FROM events)":                                                       "[[3]]",
	} {
		if got, err := w.query("SELECT id FROM events WHERE "+condition+" ORDER BY at", allrows.Options{}); err != nil || fmt.Sprint(got) != want {
			t.Errorf("%s: got %v, %v; want %s", condition, got, err, want)
		}
	}
	for _, condition := range []string{
		"at > unixepoch('now') - 60", "at > strftime('%s', '2026-01-31')", "ifnull(at, day) > 1700000000", "ifnull(at, day) > '1/2/26'",
		"at > (SELECT unixepoch('2025-01-02'))", "at > unixepoch('2025-01-02') * 1000", "(at, id) > ('01/02/2025', 1)", "at > id",
		"at IN (SELECT julianday(day) FROM events)", "CASE at WHEN 'soon' THEN 1 END", "at > (WITH p(since) AS (VALUES ('01/02/2026')) SELECT since FROM p)", "coalesce(at, '') > '1/2/26'",
	} {
		if _, err := w.query("SELECT id FROM events WHERE "+condition, allrows.Options{}); !strings.Contains(fmt.Sprint(err), "not a time") {
			t.Errorf("%s: got %v; want a refusal", condition, err)
		}
	}
}

// spellings holds some instants in order. The first spelling of each is that of a time column, and the last of a whole day is its date.
var spellings = [][]string{
	{"2026-01-01T00:00:00Z", "2026", "2026-01", "2025-12-31T19:00-05:00", "2026-01-01"},
	{"2026-01-01T00:00:00.5Z", "2026-01-01 00:00:00.500"},
	{"2026-01-02T00:00:00Z", "20260102", "2026-W01-5", "2026-01-02"},
	{"2026-01-02T09:30:00Z", "2026-01-02 09:30", "2026-01-01T23:30:00-10:00"},
	{"2026-01-03T00:00:00Z", "2026-01-03T01:00:00+01:00", "2026-01-03"},
}

// label gives all the spellings of an instant one text that sorts as it does, so that plain SQLite is an oracle.
func label(text string) string {
	if i := slices.IndexFunc(spellings, func(same []string) bool { return slices.Contains(same, text) }); i >= 0 {
		return fmt.Sprint("@", i)
	}
	return text
}

// timeGrammar has a time in each comparison. <T> may be one, <A> is anything like one, and <C> is a condition.
// The first three choices of each do not nest deeply.
var timeGrammar = map[string][]string{
	"T": {
		"at", "closed", "day", "coalesce(closed, <A>)", "ifnull(closed, '')", "coalesce(closed, 'open')", "iif(<C>, <A>, <T>)", "nullif(<T>, <A>)",
		"CASE WHEN <C> THEN <T> END", "CASE id WHEN 2 THEN <T> ELSE <A> END", "max(<A>, <T>)", "min(<T>, <A>)",
		"(SELECT max(<T>) FROM events WHERE id < 5)", "(SELECT <T> FROM events WHERE id = 3)",
	},
	"A": {"<L>", "note", "<L>", "<T>", "<T>", "trim(note)"},
	"C": {
		"<T> <O> <A>", "<A> <O> <T>", "<A> = <T>", "<T> IN (<A>, <A>)", "<A> NOT IN (<T>, <A>)", "<A> IN (<A>, <T>)", "<A> BETWEEN <A> AND <T>",
		"<T> NOT BETWEEN <A> AND <A>", "(<T>, id) <O> (<A>, 4)", "(<A>, id) IN ((<A>, 2), (<T>, 3))", "CASE <A> WHEN <T> THEN 1 WHEN <A> THEN 1 END",
		"CASE <T> WHEN <A> THEN 1 ELSE 0 END", "<A> IN (SELECT <T> FROM events WHERE id < 3)", "<T> NOT IN (SELECT <A> FROM events WHERE id = 1)",
		"(<A>, id) IN (SELECT <T>, id FROM events)", "(id, <T>) <O> (SELECT id, <A> FROM events WHERE id = 2)", "who = iif(<C>, 'ann', '')",
		"<T> IN (VALUES (<L>), (<L>))",
	},
	"O": {"=", "<", ">=", "!=", ">", "<=", "IS", "IS NOT"},
	"Q": {
		"SELECT id FROM events WHERE <C>", "SELECT id, <C> FROM events", "SELECT id FROM events WHERE <C> OR <C>",
		"SELECT id FROM events ORDER BY <T>, id LIMIT 3", "SELECT id FROM (SELECT id, <T> t FROM events ORDER BY 2 DESC, 1 LIMIT 3)",
		"SELECT count(*) FROM (SELECT DISTINCT <T> FROM events)", "SELECT count(DISTINCT <T>) FROM events", "SELECT sum(id) FROM events GROUP BY <T>",
		"SELECT n FROM (SELECT <T> t, sum(id) n FROM events GROUP BY t)", "SELECT id, rank() OVER w FROM events WINDOW w AS (ORDER BY <T>)",
		"SELECT id, count(*) OVER (PARTITION BY <T>) FROM events", "SELECT id, max(<T>) OVER (ORDER BY id) <O> <A> FROM events",
		"SELECT id, lag(<A>, 1, <T>) OVER (ORDER BY id) <O> <L> FROM events", "SELECT id, max(who) OVER (ORDER BY <T>) = '' FROM events",
		"SELECT count(*) FROM (SELECT <A> FROM events UNION SELECT <T> FROM events)", "SELECT count(*) FROM (SELECT <T> FROM events EXCEPT SELECT <L>)",
		"SELECT a.id, b.id FROM (SELECT id, <A> t FROM events) a JOIN (SELECT id, <T> t FROM events) b USING (t)",
		"SELECT a.id, b.id FROM (SELECT id, <A> t FROM events) a RIGHT JOIN (SELECT id, <T> t FROM events) b ON a.t <O> b.t",
		"SELECT id, n FROM events JOIN marks ON <A> = moment", "SELECT id, n FROM events LEFT JOIN marks ON spelled = <T>",
		"SELECT n FROM marks WHERE spelled IN (SELECT <T> FROM events)", "SELECT n FROM marks WHERE moment IN (SELECT <A> FROM events)",
		"WITH v(t) AS (VALUES (<L>)) SELECT n FROM v JOIN marks ON t = moment",
	},
}

var (
	grammarSymbol = regexp.MustCompile(`<[A-Z]>`)
	quoted        = regexp.MustCompile(`'[^']*'`)
)

func expandTimes(g *generator, text string, depth int) string {
	return grammarSymbol.ReplaceAllStringFunc(text, func(symbol string) string {
		choices := timeGrammar[symbol[1:2]]
		if symbol == "<L>" {
			return "'" + pick(g, pick(g, spellings)) + "'"
		} else if depth > 2 {
			choices = choices[:3]
		}
		return expandTimes(g, pick(g, choices), depth+1)
	})
}

func TestGeneratedComparisonsOfTimes(t *testing.T) {
	t.Parallel()
	w := newWorld(t, head+`
  events:
    columns: {id: int, at: time, closed: {type: time, nullable: true}, day: date, note: text, who: {type: text, collate: nocase}}
    keys: [[id]]
    methods: {list: {get: /events}}
  marks:
    columns: {n: int, moment: time, spelled: text}
    keys: [[n]]
    methods:
      list: {get: /marks, estimate: 1000000, paging: {style: link, size: 5}}
      at: {inputs: [moment], get: "/marks/at/{moment}"}
      spelled: {inputs: [spelled], get: "/marks/spelled/{spelled}"}
`, nil)
	g := &generator{Rand: rand.New(rand.NewPCG(1, 3))}
	data, labelled := database{}, database{}
	add := func(relation string, id int, texts ...string) {
		spelled, plain := row{number(id)}, row{number(id)}
		for _, text := range texts {
			spelled, plain = append(spelled, catalog.TextValue(text)), append(plain, catalog.TextValue(label(text)))
		}
		if relation == "events" && id%3 == 0 {
			spelled[2], plain[2] = catalog.Value{}, catalog.Value{}
		}
		data[relation], labelled[relation] = append(data[relation], spelled), append(labelled[relation], plain)
	}
	for id := 1; id <= 10; id++ {
		day := spellings[2*g.IntN(3)]
		add("events", id, pick(g, spellings)[0], pick(g, spellings)[0], day[len(day)-1], pick(g, pick(g, spellings)), pick(g, []string{"Ann", "ann", "Bo"}))
		add("marks", id, pick(g, spellings)[0], pick(g, pick(g, spellings)))
	}
	w.serve(data)
	sqlite := newOracle(t, w.Catalogs()[0], labelled)
	queries := *runs / 2
	if testing.Short() {
		queries /= 10
	}
	for range queries {
		sql := expandTimes(g, "<Q>", 0)
		want := sqlite.query(quoted.ReplaceAllStringFunc(sql, func(text string) string { return "'" + label(strings.Trim(text, "'")) + "'" }))
		if got, err := w.query(sql, allrows.Options{}); err != nil || !slices.Equal(sorted(got), sorted(want)) {
			t.Errorf("%s\ngot  %v, %v\nwant %v", sql, got, err, want)
		}
	}
}
