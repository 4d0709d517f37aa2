package builtin_test

import (
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/tidwall/gjson"
)

// recorded serves the first GET that each scenario of @octokit/fixtures has for a path and a page.
// Edit, unless nil, changes each body.
func recorded(t *testing.T, edit *strings.Replacer, scenarios ...string) *world {
	t.Helper()
	key := func(u *url.URL) string { return strings.ToLower(u.Path) + " " + u.Query().Get("page") }
	exchanges := map[string]gjson.Result{}
	for _, scenario := range scenarios {
		file := npmFile(t, "@octokit/fixtures/scenarios/api.github.com/"+scenario+"/normalized-fixture.json")
		for _, exchange := range gjson.GetBytes(file, `#(method=="get")#`).Array() {
			u, err := url.Parse(exchange.Get("path").Str)
			if err != nil {
				t.Fatal(err)
			}
			if !exchanges[key(u)].Exists() {
				exchanges[key(u)] = exchange
			}
		}
	}
	return newWorld(t, "github", http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		exchange, found := exchanges[key(r.URL)]
		if !found {
			http.NotFound(w, r)
			return
		}
		for name, value := range exchange.Get("headers").Map() {
			if name != "content-length" {
				w.Header().Set(name, strings.ReplaceAll(value.String(), "https://api.github.com", "http://"+r.Host+prefix))
			}
		}
		w.WriteHeader(int(exchange.Get("status").Int()))
		body := exchange.Get("response").Raw
		if edit != nil {
			body = edit.Replace(body)
		}
		_, _ = io.WriteString(w, body)
	}))
}

const recordedOrg = "octokit-fixture-org"

func TestRecordedIssuesFollowLinksToAnotherPath(t *testing.T) {
	w := recorded(t, nil, "paginate-issues")
	var want []string
	for n := 1; n <= 13; n++ {
		want = append(want, fmt.Sprintf("%d Test issue %[1]d open octokit-fixture-user-a [] NULL 2017-10-10T16:00:00Z", n))
	}
	w.gives(`SELECT number, title, state, author, labels, closed_at, created_at FROM issues WHERE repo = 'Octokit-Fixture-Org/paginate-issues'`, want...)
	if sent := w.sent(); len(sent) != 5 || sent[4].URL.Path != prefix+"/repositories/1000/issues" {
		t.Errorf("%d requests, the last for %v", len(sent), sent[len(sent)-1].URL)
	}
}

// No recording has a pull request among issues, so one issue is given the key that marks one.
func TestRecordedIssuesLeaveOutPullRequests(t *testing.T) {
	w := recorded(t, strings.NewReplacer(`"number": 7,`, `"number": 7, "pull_request": {"merged_at": null},`), "paginate-issues")
	w.gives(`SELECT count(*), sum(number = 7) FROM issues WHERE repo = '`+recordedOrg+`/paginate-issues'`, "12 0")
}

func TestRecordedRepliesFitEveryColumn(t *testing.T) {
	w := recorded(t, nil, "paginate-issues", "search-issues", "get-repository", "get-organization", "labels", "release-assets")
	for _, test := range []struct {
		from, columns string
		want          []string
	}{
		{`issues WHERE repo = 'ORG/paginate-issues' AND title = 'Test issue 4'`, "number, comments", []string{"4 42"}},
		{`repos WHERE repo = 'ORG/hello-world'`, "owner, name, private, stars, license", []string{recordedOrg + " hello-world 0 42 NULL"}},
		{`orgs WHERE login = 'ORG'`, "login, public_repos", []string{recordedOrg + " 42"}},
		{`labels WHERE repo = 'ORG/labels' AND name LIKE '% %'`, "name", []string{"good first issue", "help wanted"}},
		{`release_assets WHERE repo = 'ORG/release-assets' AND release = 1000`, "name, downloads", []string{"test-upload.txt 42"}},
		{`search_issues WHERE query = 'sesame repo:ORG/search-issues'`, "repo, number, title, pull_url", []string{
			recordedOrg + "/search-issues 2 Sesame seeds split without a pop! NULL", recordedOrg + "/search-issues 1 The doors don’t open NULL",
		}},
	} {
		from := strings.ReplaceAll(test.from, "ORG", recordedOrg)
		w.gives("SELECT "+test.columns+" FROM "+from, test.want...)
		if rows, err := w.query("SELECT * FROM " + from); err != nil || len(rows) != len(test.want) {
			t.Errorf("SELECT * FROM %s gave %d rows, %v", from, len(rows), err)
		}
	}
}

func TestRecordedSearchThatTimedOutIsRefused(t *testing.T) {
	w := recorded(t, strings.NewReplacer(`"incomplete_results": false`, `"incomplete_results": true`), "search-issues")
	if rows, err := w.query(`SELECT title FROM search_issues WHERE query = 'sesame'`); err == nil {
		t.Errorf("got %q", rows)
	} else if !strings.Contains(err.Error(), "cannot answer completely") {
		t.Error(err)
	}
}

func TestRecordedRenameNamesTheNewRepository(t *testing.T) {
	w := recorded(t, nil, "rename-repository")
	w.refuses(`SELECT stars FROM repos WHERE repo = '`+recordedOrg+`/rename-repository'`, "rename-repository-newname")
}

func TestHiddenRepositoryIsNoEmptyList(t *testing.T) {
	w := newWorld(t, "github", http.NotFoundHandler())
	w.gives(`SELECT count(*) FROM repos WHERE repo = 'acme/hidden'`, "0")
	if rows, err := w.query(`SELECT count(*) FROM issues WHERE repo = 'acme/hidden'`); err == nil || !strings.Contains(err.Error(), "404") {
		t.Errorf("got %q and %v", rows, err)
	}
}
