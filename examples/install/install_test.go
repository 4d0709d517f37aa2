// Package install checks that what is committed is enough to install the command and to use the library.
package install

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestFromAClone(t *testing.T) {
	if testing.Short() {
		t.Skip("builds two programs")
	}
	checkout, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := exec.LookPath("git"); err != nil {
		t.Skip("needs git")
	}
	if _, err := os.Stat(filepath.Join(checkout, ".git")); err != nil {
		t.Skip("needs a git checkout of allrows, to clone")
	}
	clone, bin, elsewhere := t.TempDir(), t.TempDir(), t.TempDir()
	// The modules come from the cache that building this repository has filled.
	env := append(os.Environ(), "GOPROXY=off", "GOWORK=off", "GOBIN="+bin)
	run := func(folder string, args ...string) string {
		t.Helper()
		var stderr strings.Builder
		cmd := exec.CommandContext(t.Context(), args[0], args[1:]...)
		cmd.Dir, cmd.Env, cmd.Stderr = folder, env, &stderr
		out, err := cmd.Output()
		if err != nil {
			t.Fatalf("%q: %v\n%s", args, err, &stderr)
		}
		return string(out)
	}
	expect := func(got, want string) {
		t.Helper()
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	run(elsewhere, "git", "clone", "--quiet", checkout, clone)
	run(clone, "go", "install", "./cmd/allrows")

	module := t.TempDir()
	for _, file := range []string{filepath.Join(clone, "go.mod"), filepath.Join(clone, "go.sum"), "testdata/main.go", "testdata/visits.csv"} {
		content, err := os.ReadFile(file)
		if err == nil {
			err = os.WriteFile(filepath.Join(module, filepath.Base(file)), content, 0o600) //nolint:gosec // the names are the test's own
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	// It starts from the clone's requirements, which `go get` would otherwise look up on the network.
	const library = "github.com/allrows/allrows"
	run(module, "go", "mod", "edit", "-module=example.com/user", "-require="+library+"@v0.0.0", "-replace="+library+"="+clone)
	run(module, "go", "install", ".")

	if err := os.RemoveAll(clone); err != nil {
		t.Fatal(err)
	}
	// The demo has 400 courses, each with a professor, and 900 employees.
	allrows := filepath.Join(bin, "allrows")
	expect(run(elsewhere, allrows, "query", "-c", "demo", "SELECT count(*) AS n FROM courses c JOIN professors p ON p.id = c.professor"), "n\n400\n")
	expect(run(module, allrows, "query", "-c", "demo", "--table", "v=visits.csv", "SELECT badge, name FROM v JOIN departments USING (code) ORDER BY 1"),
		"badge,name\n007,Physics\n012,Music\n")
	expect(run(elsewhere, filepath.Join(bin, "user")), "400 proved <nil>\n900 <nil>\n")
	if version := run(elsewhere, allrows, "--version"); !strings.HasPrefix(version, "allrows version ") {
		t.Errorf("got %q", version)
	}
}
