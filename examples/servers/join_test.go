package servers_test

import (
	"maps"
	"slices"
	"testing"
)

func TestJoinRedmineWithMediaWiki(t *testing.T) {
	t.Parallel()
	redmine.require(t)
	wiki.require(t)
	env := wikiEnv()
	maps.Copy(env, redmineEnv(adminKey))
	var want table
	for _, i := range tracked.seenBy(adminKey).Issues {
		if at := slices.IndexFunc(written.Pages, func(p page) bool { return p.Title == i.Subject }); at >= 0 {
			want.add(i.ID, len(written.Pages[at].latest().Text))
		} else {
			want.add(i.ID, nil)
		}
	}
	c := open(t, env, "redmine", "mediawiki")
	c.expect("SELECT i.id, p.length FROM redmine.issues i LEFT JOIN mediawiki.pages p ON p.title = i.subject", want)
}

func TestJoinRedmineWithOCIUnderARule(t *testing.T) {
	t.Parallel()
	redmine.require(t)
	registry.require(t)
	env := ociEnv()
	maps.Copy(env, redmineEnv(adminKey))
	plain, ruled := open(t, env, "redmine", "oci"), open(t, env, "redmine", "oci", "testdata/team.yaml")

	var want table
	for _, m := range repositories["shapes"] {
		for _, tag := range m.tags {
			want.add("Part of the site", tag)
		}
	}
	const sql = `
		SELECT p.name, t.tag FROM redmine.projects p JOIN oci.repositories r ON r.name = p.identifier
		JOIN oci.tags t ON t.repository = r.name WHERE p.parent_id = 1`
	ruled.expect(sql, want)

	// The rule makes the list of repositories needless.
	const published = "SELECT p.name FROM redmine.projects p JOIN oci.repositories r ON r.name = p.identifier WHERE p.parent_id = 1"
	plain.expectRequests(plain.expect(published, table{"Part of the site"}), "oci.repositories.list", 2)
	ruled.expectRequests(ruled.expect(published, table{"Part of the site"}), "oci.repositories.list", 0)
}
