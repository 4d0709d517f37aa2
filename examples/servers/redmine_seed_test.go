package servers_test

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"strings"
)

var redmine = &server{name: "Redmine", needs: []string{"ruby", "thin", "/usr/share/redmine/config/environment.rb"}, start: startRedmine}

var adminKey = strings.Repeat("0123456789", 4)

// The numbers of the projects that matter.
const (
	site = iota + 1
	subproject
	closedProject
	privateProject
	archivedProject
	wikiOnlyProject
)

// The states of a project.
const (
	active   = 1
	closed   = 5
	archived = 9
)

type project struct {
	ID         int      `json:"id"`
	Identifier string   `json:"identifier"`
	Name       string   `json:"name"`
	Parent     int      `json:"parent_id,omitempty"`
	Status     int      `json:"status"`
	Public     bool     `json:"is_public"`
	Modules    []string `json:"enabled_module_names"`
}

type status struct {
	ID     int    `json:"id"`
	Name   string `json:"name"`
	Closed bool   `json:"is_closed"`
}

type tracker struct {
	ID            int    `json:"id"`
	Name          string `json:"name"`
	DefaultStatus int    `json:"default_status_id"`
}

type version struct {
	ID      int    `json:"id"`
	Project int    `json:"project_id"`
	Name    string `json:"name"`
	Status  string `json:"status"`
	Sharing string `json:"sharing"`
	Due     string `json:"effective_date,omitempty"`
}

// Redmine finds nothing under the number 0, so an issue or an entry with that for a reference shows none.
type issue struct {
	ID       int    `json:"id"`
	Project  int    `json:"project_id"`
	Tracker  int    `json:"tracker_id"`
	Status   int    `json:"status_id"`
	Version  int    `json:"fixed_version_id"`
	Assignee int    `json:"assigned_to_id"`
	Subject  string `json:"subject"`
	Private  bool   `json:"is_private"`
}

type timeEntry struct {
	ID      int     `json:"id"`
	Project int     `json:"project_id"`
	Issue   int     `json:"issue_id"`
	Hours   float64 `json:"hours"`
	Day     string  `json:"spent_on"`
}

type redmineSeed struct {
	Key      string      `json:"api_key"`
	Statuses []status    `json:"statuses"`
	Trackers []tracker   `json:"trackers"`
	Projects []project   `json:"projects"`
	Versions []version   `json:"versions"`
	Issues   []issue     `json:"issues"`
	Entries  []timeEntry `json:"time_entries"`
}

var tracked = func() redmineSeed {
	work := []string{"issue_tracking", "time_tracking"}
	s := redmineSeed{
		Key:      adminKey,
		Statuses: []status{{11, "Open", false}, {12, "Stuck", false}, {13, "Done", true}},
		Trackers: []tracker{{21, "Fault", 11}, {22, "Wish", 12}},
		Projects: []project{
			{site, "many", "Site", 0, active, true, work},
			{subproject, "shapes", "Part of the site", site, active, true, work},
			{closedProject, "closed", "Finished", 0, closed, true, work},
			{privateProject, "private", "Secret", 0, active, false, work},
			{archivedProject, "archived", "Put away", 0, archived, true, work},
			{wikiOnlyProject, "untagged", "Notes", 0, active, true, []string{"wiki"}},
		},
		Versions: []version{
			{1, site, "1.0", "closed", "none", "2024-02-29"},
			{2, site, "2.0", "open", "descendants", ""},
			{3, subproject, "2.0", "locked", "none", ""},
			{4, closedProject, "last", "open", "none", ""},
			{5, privateProject, "shared with all", "open", "system", ""},
			{6, archivedProject, "forgotten", "open", "none", ""},
		},
	}
	for id := len(s.Projects) + 1; id <= 105; id++ {
		s.Projects = append(s.Projects, project{id, fmt.Sprint("p", id), fmt.Sprint("Project ", id), 0, active, true, []string{"news", "wiki"}})
	}
	owners := []int{site, site, site, site, subproject, closedProject, privateProject, archivedProject}
	for id := 1; id <= 320; id++ {
		i := issue{ID: id, Project: owners[id%8], Tracker: 21 + id%7%2, Status: 11 + id%3, Subject: itemTitle(id), Private: id%25 == 0}
		if id%5 == 0 {
			i.Version, i.Assignee = 5, 1
		}
		// Entries share their days, by which Redmine sorts them.
		e := timeEntry{ID: id, Project: i.Project, Hours: float64(id%4) + 0.25, Day: fmt.Sprint("2025-03-1", id%2)}
		if id%10 != 1 {
			e.Issue = id
		}
		s.Issues, s.Entries = append(s.Issues, i), append(s.Entries, e)
	}
	return s
}()

// seenBy returns the part of the seed that the administrator's key shows, or that a visitor sees without one.
func (s redmineSeed) seenBy(key string) redmineSeed {
	s.Key = key
	admin := key == adminKey
	hidden := func(project int) bool { return project == archivedProject || project == privateProject && !admin }
	s.Projects = slices.DeleteFunc(slices.Clone(s.Projects), func(p project) bool { return hidden(p.ID) })
	s.Versions = slices.DeleteFunc(slices.Clone(s.Versions), func(v version) bool { return hidden(v.Project) })
	s.Issues = slices.DeleteFunc(slices.Clone(s.Issues), func(i issue) bool { return hidden(i.Project) || i.Private && !admin })
	s.Entries = slices.DeleteFunc(slices.Clone(s.Entries), func(e timeEntry) bool { return hidden(e.Project) })
	return s
}

func startRedmine(ctx context.Context, s *server) error {
	// Debian keeps an instance's settings, log and cache in the folder of this name below /usr/share/redmine/instances.
	s.env = []string{"RAILS_ENV=production", "REDMINE_INSTANCE=../../../.." + s.dir}
	host, port, err := net.SplitHostPort(s.address)
	if err := errors.Join(
		err, os.Mkdir(s.path("config"), 0o700), os.Mkdir(s.path("log"), 0o700),
		s.write("config/database.yml", fmt.Sprintf("production: {adapter: sqlite3, database: %q}", s.path("db.sqlite3"))),
		s.write("config/secret_key.txt", "only for this test"),
		s.writeSeed("redmine.rb", tracked),
	); err != nil {
		return err
	}
	return s.launch(ctx, "/trackers.json", "ruby", "redmine.rb", host, port)
}
