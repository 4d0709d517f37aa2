package servers_test

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"net/http"

	"golang.org/x/sync/errgroup"
)

const (
	ociImage    = "application/vnd.oci.image.manifest.v1+json"
	ociIndex    = "application/vnd.oci.image.index.v1+json"
	ociConfig   = "application/vnd.oci.image.config.v1+json"
	ociLayer    = "application/vnd.oci.image.layer.v1.tar"
	dockerImage = "application/vnd.docker.distribution.manifest.v2+json"
	dockerList  = "application/vnd.docker.distribution.manifest.list.v2+json"
)

var registry = &server{name: "docker-registry", needs: []string{"docker-registry"}, start: startRegistry}

type descriptor struct {
	MediaType string            `json:"mediaType"`
	Digest    string            `json:"digest"`
	Size      int               `json:"size"`
	Platform  map[string]string `json:"platform,omitempty"`
	content   []byte
}

func describe(mediaType string, content []byte) descriptor {
	return descriptor{MediaType: mediaType, Digest: fmt.Sprintf("sha256:%x", sha256.Sum256(content)), Size: len(content), content: content}
}

type manifest struct {
	SchemaVersion int               `json:"schemaVersion"`
	MediaType     string            `json:"mediaType"`
	Config        descriptor        `json:"config,omitzero"`
	Layers        []descriptor      `json:"layers,omitzero"`
	Manifests     []descriptor      `json:"manifests,omitzero"`
	Annotations   map[string]string `json:"annotations,omitempty"`
	tags          []string
}

func (m manifest) descriptor() descriptor {
	content, err := json.Marshal(m)
	if err != nil {
		panic(err)
	}
	return describe(m.MediaType, content)
}

func (m manifest) tagged(tags ...string) manifest {
	m.tags = tags
	return m
}

func image(mediaType string, layers ...string) manifest {
	m := manifest{SchemaVersion: 2, MediaType: mediaType, Config: describe(ociConfig, []byte("{}")), Layers: []descriptor{}}
	for _, content := range layers {
		m.Layers = append(m.Layers, describe(ociLayer, []byte(content)))
	}
	return m
}

func index(mediaType string, amd64, arm64 manifest) manifest {
	entries := []descriptor{amd64.descriptor(), arm64.descriptor()}
	entries[0].Platform = map[string]string{"os": "linux", "architecture": "amd64"}
	entries[1].Platform = map[string]string{"os": "linux", "architecture": "arm64", "variant": "v8"}
	return manifest{SchemaVersion: 2, MediaType: mediaType, Manifests: entries}
}

// repositories holds 121 of them, each with its manifests in the order in which they are pushed.
var repositories = func() map[string][]manifest {
	var many []string
	for i := range 150 {
		many = append(many, fmt.Sprint("v", i+1))
	}
	amd64, arm64 := image(ociImage, "base", "for amd64"), image(ociImage, "base", "for arm64 only")
	oldAMD64, oldARM64 := image(dockerImage, "old base"), image(dockerImage, "old base", "old arm64")
	repeats := image(ociImage, "base", "twice", "twice")
	repeats.Annotations = map[string]string{"built-from": "Größe & co"}
	all := map[string][]manifest{
		"many":     {image(ociImage, "base").tagged(many...)},
		"untagged": {image(ociImage, "base")},
		"shapes": {
			amd64, arm64, index(ociIndex, amd64, arm64).tagged("index"),
			oldAMD64.tagged("docker"), oldARM64, index(dockerList, oldAMD64, oldARM64).tagged("list"),
			repeats.tagged("repeats", "Repeats"), image(ociImage).tagged("scratch"),
		},
	}
	// The registry sorts "/" before "-" and ".", unlike Go, and a page ends among these names.
	for i := 0; len(all) < 121; i++ {
		name := fmt.Sprintf("team/app%02d%s", i/4, []string{"", "/cache", "-old", ".next"}[i%4])
		all[name] = []manifest{image(ociImage).tagged("latest")}
	}
	return all
}()

func startRegistry(ctx context.Context, s *server) error {
	config := fmt.Sprintf(`
version: 0.1
log: {level: error, accesslog: {disabled: true}}
storage: {filesystem: {rootdirectory: %q}}
http: {addr: %q}
`, s.path("data"), s.address)
	if err := s.write("config.yml", config); err != nil {
		return err
	}
	if err := s.launch(ctx, "/v2/", "docker-registry", "serve", "config.yml"); err != nil {
		return err
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(8)
	for name, manifests := range repositories {
		group.Go(func() error { return push(ctx, s.url()+"/v2/"+name, manifests) })
	}
	return group.Wait()
}

func push(ctx context.Context, repository string, manifests []manifest) error {
	for _, m := range manifests {
		for _, blob := range append([]descriptor{m.Config}, m.Layers...) {
			if err := upload(ctx, repository, blob); err != nil {
				return err
			}
		}
		self, references := m.descriptor(), m.tags
		if references == nil {
			references = []string{self.Digest}
		}
		for _, reference := range references {
			if _, err := send(ctx, http.MethodPut, repository+"/manifests/"+reference, m.MediaType, self.content); err != nil {
				return err
			}
		}
	}
	return nil
}

func upload(ctx context.Context, repository string, blob descriptor) error {
	if blob.content == nil { // an index has no configuration
		return nil
	}
	header, err := send(ctx, http.MethodPost, repository+"/blobs/uploads/", "", nil)
	if err != nil {
		return err
	}
	_, err = send(ctx, http.MethodPut, header.Get("Location")+"&digest="+blob.Digest, "application/octet-stream", blob.content)
	return err
}
