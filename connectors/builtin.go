package connectors

import (
	"bytes"
	"context"
	"embed"
	"errors"
	"io/fs"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/allrows/allrows/catalog"
	"github.com/allrows/allrows/connectors/internal/demo"
	"github.com/allrows/allrows/connectors/mock"
)

//go:embed catalogs/*.yaml
var builtins embed.FS

// Demo is the name of the built-in catalog whose service is [NewDemo].
const Demo = "demo"

// Builtin returns the built-in catalog of that name.
func Builtin(name string) (catalog.File, bool) {
	text, err := builtins.ReadFile("catalogs/" + name + ".yaml")
	return catalog.File{Name: name + ".yaml", Content: bytes.NewReader(text)}, err == nil
}

// Builtins returns the names of the built-in catalogs.
func Builtins() []string {
	entries, _ := fs.ReadDir(builtins, "catalogs") // it is embedded
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = strings.TrimSuffix(entry.Name(), ".yaml")
	}
	return names
}

// NewDemo serves the demo's university on loopback, until the source that it returns is closed.
func NewDemo(ctx context.Context, c *catalog.Catalog) (*HTTP, error) {
	service, err := mock.New(c, demo.University(), mock.Options{})
	if err != nil {
		return nil, err
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	h, err := NewHTTP(c)
	if err != nil {
		return nil, errors.Join(err, listener.Close())
	}
	// The port differs from run to run, and the URLs that a cache knows must not.
	h.client.Redial(listener.Addr().String())
	server := &http.Server{Handler: service, ReadHeaderTimeout: time.Minute}
	go server.Serve(listener) //nolint:errcheck // it ends with ErrServerClosed
	h.stop = server.Close
	return h, nil
}
