package servers_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/allrows/allrows/synth/plan"
)

func ociEnv() map[string]string {
	return map[string]string{"OCI_URL": registry.url(), "OCI_REQUESTS_PER_SECOND": "1000"}
}

func openOCI(t *testing.T) *client {
	t.Helper()
	t.Parallel()
	registry.require(t)
	return open(t, ociEnv(), "oci")
}

func TestOCIEveryTagOfEveryRepository(t *testing.T) {
	c := openOCI(t)
	var want table
	for name, manifests := range repositories {
		for _, m := range manifests {
			for _, tag := range m.tags {
				want.add(name, tag)
			}
		}
	}
	report := c.expect("SELECT r.name, t.tag FROM repositories r JOIN tags t ON t.repository = r.name", want)
	c.expectRequests(report, "oci.repositories.list", 2)
	c.expectRequests(report, "oci.tags.by_repository", 121)
	if report.Guarantee != plan.Proved {
		t.Errorf("the guarantee is %q", report.Guarantee)
	}
	c.expect("SELECT name FROM repositories r WHERE NOT EXISTS (SELECT 1 FROM tags WHERE repository = r.name)", table{"untagged"})
}

func TestOCIManifestsOfEveryType(t *testing.T) {
	c := openOCI(t)
	var want table
	for _, m := range repositories["shapes"] {
		for _, tag := range m.tags {
			want.add(tag, m.descriptor().Digest, m.MediaType, 2, orNull(m.Config.Digest), orNull(m.Annotations["built-from"]), nil, nil)
		}
	}
	c.expect(`
		SELECT t.tag, t.digest, m.media_type, m.schema_version, m.config_digest, json_extract(m.annotations, '$.built-from'),
			m.artifact_type, m.subject_digest
		FROM tags t JOIN manifests m ON m.repository = t.repository AND m.digest = t.digest WHERE t.repository = 'shapes'`, want)

	untagged := repositories["untagged"][0].descriptor().Digest
	c.expect(fmt.Sprintf("SELECT media_type FROM manifests WHERE repository = 'untagged' AND digest = '%s'", untagged), table{ociImage})
	c.expectError("SELECT digest FROM manifests WHERE repository = 'shapes'", "digest")
}

func TestOCILayersKeepTheirRepeats(t *testing.T) {
	c := openOCI(t)
	var want table
	for _, m := range repositories["shapes"] {
		for _, tag := range m.tags {
			for _, layer := range m.Layers {
				want.add(tag, layer.Digest, layer.MediaType, layer.Size)
			}
		}
	}
	const layersOfTags = " FROM tags t JOIN layers l ON l.repository = t.repository AND l.manifest = t.digest WHERE t.repository = 'shapes'"
	c.expect("SELECT t.tag, l.digest, l.media_type, l.size"+layersOfTags, want)
	c.expect("SELECT count(*), sum(l.size)"+layersOfTags+" AND t.tag = 'repeats'", table{row(3, len("base"+"twice"+"twice"))})
}

func TestOCILayersBehindAnIndex(t *testing.T) {
	c := openOCI(t)
	c.expect(`
		SELECT t.tag, e.media_type, e.os, e.architecture, e.variant, sum(l.size) FROM tags t
		JOIN index_entries e ON e.repository = t.repository AND e.manifest = t.digest
		JOIN layers l ON l.repository = e.repository AND l.manifest = e.digest
		WHERE t.repository = 'shapes' GROUP BY 1, 2, 3, 4, 5`,
		table{
			row("index", ociImage, "linux", "amd64", nil, len("base"+"for amd64")),
			row("index", ociImage, "linux", "arm64", "v8", len("base"+"for arm64 only")),
			row("list", dockerImage, "linux", "amd64", nil, len("old base")),
			row("list", dockerImage, "linux", "arm64", "v8", len("old base"+"old arm64")),
		})
}

func TestOCIUnknownNamesHaveNoRows(t *testing.T) {
	c := openOCI(t)
	c.expect("SELECT tag FROM tags WHERE repository IN ('nope', 'SHAPES', 'shapes/tags')", nil)
	c.expect("SELECT tag FROM tags WHERE repository = 'shapes' AND tag IN ('nope', 'INDEX', 'list')", table{"list"})
}

// The registry would answer each of these, since one path takes both.
func TestOCIDoesNotTakeTagsForDigests(t *testing.T) {
	c := openOCI(t)
	digest := repositories["many"][0].descriptor().Digest
	c.expectError(fmt.Sprintf("SELECT digest FROM tags WHERE repository = 'many' AND tag = '%s'", digest), "cannot be asked for")
	c.expectError("SELECT media_type FROM manifests WHERE repository = 'many' AND digest = 'v1'", "cannot be asked for")
	c.expectError("SELECT size FROM layers WHERE repository = 'many' AND manifest = 'v1'", "cannot be asked for")
}

// openStub stands in for a registry with a reply that docker-registry cannot be made to give.
func openStub(t *testing.T, reply string) *client {
	t.Helper()
	stub := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, reply) }))
	t.Cleanup(stub.Close)
	return open(t, map[string]string{"OCI_URL": stub.URL}, "oci")
}

func TestOCIAbsentLayersAreNotAlwaysNone(t *testing.T) {
	const ofManifest = " WHERE repository = 'app' AND manifest = 'sha256:00'"
	noManifest := openStub(t, `{"login": "/sso"}`)
	noManifest.expectError("SELECT size FROM layers"+ofManifest, "the reply is an error")
	noManifest.expectError("SELECT os FROM index_entries"+ofManifest, "the reply is an error")
	firstFormat := openStub(t, `{"schemaVersion": 1, "fsLayers": [{"blobSum": "sha256:11"}]}`)
	firstFormat.expectError("SELECT digest FROM layers"+ofManifest, "cut")
}
