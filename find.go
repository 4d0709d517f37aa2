package allrows

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/allrows/allrows/catalog"
	"github.com/allrows/allrows/catalog/diag"
	"github.com/allrows/allrows/connectors"
)

// finder turns the names of catalogs into files.
type finder struct {
	files  []catalog.File
	opened []io.Closer
	faults diag.List
	seen   map[string]bool // built-in names, and absolute paths
}

func (f *finder) first(key string) bool {
	if f.seen == nil {
		f.seen = map[string]bool{}
	}
	again := f.seen[key]
	f.seen[key] = true
	return !again
}

func (f *finder) fail(name string, message string) {
	f.faults = append(f.faults, diag.Error{Position: diag.Position{File: name}, Message: message})
}

// add takes a built-in name before a file of that name, which can still be had as ./name.
func (f *finder) add(name string) {
	if file, builtin := connectors.Builtin(name); builtin {
		if f.first(name) {
			f.files = append(f.files, file)
		}
		return
	}
	info, err := os.Stat(name)
	switch {
	case errors.Is(err, os.ErrNotExist) && !strings.ContainsAny(name, `./\`):
		f.fail(name, "no such file, and "+diag.Unknown("built-in catalog", name, connectors.Builtins()))
	case err == nil && info.IsDir():
		f.addFolder(name)
	default:
		f.addFile(name)
	}
}

func (f *finder) addFolder(name string) {
	entries, err := os.ReadDir(name)
	entries = slices.DeleteFunc(entries, func(entry os.DirEntry) bool {
		extension := strings.ToLower(filepath.Ext(entry.Name()))
		return entry.IsDir() || strings.HasPrefix(entry.Name(), ".") || extension != ".yaml" && extension != ".yml" && extension != ".json"
	})
	if err != nil {
		f.fail(name, errors.Unwrap(err).Error())
	} else if len(entries) == 0 {
		f.fail(name, "the folder holds no .yaml, .yml or .json file")
	}
	for _, entry := range entries {
		f.addFile(filepath.Join(name, entry.Name()))
	}
}

func (f *finder) addFile(name string) {
	if absolute, err := filepath.Abs(name); err == nil && !f.first(absolute) {
		return
	}
	file, err := os.Open(name)
	if err != nil {
		f.fail(name, errors.Unwrap(err).Error())
		return
	}
	f.files, f.opened = append(f.files, catalog.File{Name: name, Content: file}), append(f.opened, file)
}

func (f *finder) close() (err error) {
	for _, file := range f.opened {
		err = errors.Join(err, file.Close())
	}
	return err
}
