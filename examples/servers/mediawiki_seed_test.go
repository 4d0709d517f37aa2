package servers_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"
)

const wikiHome = "/usr/share/mediawiki"

var wiki = &server{name: "MediaWiki", needs: []string{"php", wikiHome + "/api.php"}, start: startWiki}

// What the installer makes. The seed's pages, revisions and users are numbered after these.
const mainPage = "Main Page"

var installedUsers = []string{"Admin", "MediaWiki default"}

// Each request reads these settings anew, so a test can put the wiki in a state of its own by its User-Agent.
const wikiSettings = `
$wgPingback = $wgUseInstantCommons = $wgEnableEmail = false;
$wgJobRunRate = 0;
$wgUseAutomaticEditSummaries = false;
$wgCacheDirectory = __DIR__ . '/cache';
$state = $_SERVER['HTTP_USER_AGENT'] ?? '';
if ( $state === 'private' ) {
	$wgGroupPermissions['*']['read'] = false;
}
if ( $state === 'small replies' ) {
	$wgAPIMaxResultSize = 1000;
}
if ( $state === 'lagging' && file_exists( __DIR__ . '/lag' ) ) {
	$wgHooks['ApiMaxLagInfo'][] = static function ( &$info ) { $info['lag'] = 60; };
}
`

type edit struct {
	User, Text, Comment, Time string
	Minor, Hidden             bool
	id, parent                int
}

type page struct {
	Title      string
	Edits      []edit
	id         int
	namespace  int
	links      []string
	categories []string
	redirect   bool
}

func (p page) latest() edit { return p.Edits[len(p.Edits)-1] }

type wikiSeed struct {
	Users []string
	Pages []page
}

func itemTitle(n int) string { return fmt.Sprintf("Item %03d", n) }

const (
	items     = 60
	hubLinks  = 520
	oddTitle  = `Ünï & "co" 100% a+b=c?`
	ipAddress = "192.0.2.7"
)

var written = func() wikiSeed {
	s := wikiSeed{Users: []string{"Old timer"}}
	for i := range 24 {
		s.Users = append(s.Users, fmt.Sprintf("Editor %02d", i))
	}
	revisions := 1
	save := func(p *page, e edit) {
		revisions++
		// Pairs of revisions share their second, so that pages and ranges end between equal times.
		e.id, e.Time = revisions, time.Date(2020, 1, 1, revisions/2, 0, 0, 0, time.UTC).Format(time.RFC3339)
		if p.Edits != nil {
			e.parent = p.latest().id
		}
		p.Edits = append(p.Edits, e)
	}
	add := func(p page, text string, earlier ...edit) {
		for _, e := range earlier {
			save(&p, e)
		}
		for _, link := range p.links {
			text += " [[:" + link + "]]"
		}
		for _, category := range p.categories {
			text += " [[" + category + "]]"
		}
		p.id = len(s.Pages) + 2
		save(&p, edit{User: s.Users[p.id%2], Text: strings.TrimSpace(text), Comment: "wrote " + p.Title})
		s.Pages = append(s.Pages, p)
	}
	things := []string{"Category:Things"}
	var history []edit
	for i := range 24 {
		user := []string{"Editor 05", ipAddress}[i%2]
		history = append(history, edit{User: user, Text: strings.Repeat("x", i+1), Comment: fmt.Sprint("draft ", i), Minor: i%4 == 2, Hidden: i == 4})
	}
	add(page{Title: "History"}, "Done.", history...)
	for i := 1; i <= items; i++ {
		p := page{Title: itemTitle(i), links: []string{"History", "Nowhere"}, categories: things}
		if i%3 == 0 {
			p.links, p.categories = nil, []string{"Category:Things", "Category:Thirds"}
		} else if i%2 == 0 {
			p.links = append(p.links, "Talk:Alias")
		}
		add(p, "A widget.")
	}
	hub := page{Title: "Hub"}
	for i := 1; i <= hubLinks; i++ {
		hub.links = append(hub.links, itemTitle(i))
	}
	add(hub, "")
	add(page{Title: "Alias", links: []string{"History"}, redirect: true}, "#REDIRECT")
	add(page{Title: oddTitle, links: []string{"Alias"}, categories: things}, "")
	add(page{Title: "Talk:History", namespace: 1, links: []string{"History", oddTitle}, categories: things}, "No widget here.")
	add(page{Title: "File:Plan.png", namespace: 6, categories: things}, "")
	add(page{Title: "Category:Thirds", namespace: 14, categories: things}, "__HIDDENCAT__")
	// The wiki itself puts a hidden category in this one.
	s.Pages[len(s.Pages)-1].categories = []string{"Category:Things", "Category:Hidden categories"}
	return s
}()

func startWiki(ctx context.Context, s *server) error {
	settings := s.path("LocalSettings.php")
	s.env = []string{"MW_CONFIG_FILE=" + settings}
	if err := s.run(ctx, "php", wikiHome+"/maintenance/install.php", "--dbtype", "sqlite", "--dbpath", s.dir, "--confpath", s.dir,
		"--server", s.url(), "--scriptpath", "", "--pass", "only-for-this-test", "Test", "Admin"); err != nil {
		return err
	}
	made, err := os.ReadFile(settings)
	if err := errors.Join(err, s.write("LocalSettings.php", string(made)+wikiSettings), s.writeSeed("mediawiki.php", written)); err != nil {
		return err
	}
	for _, script := range []string{"mediawiki.php", wikiHome + "/maintenance/runJobs.php"} {
		if err := s.run(ctx, "php", script); err != nil {
			return err
		}
	}
	return s.launch(ctx, "/api.php", "php", "-d", "opcache.enable_cli=1", "-S", s.address, "-t", wikiHome)
}
